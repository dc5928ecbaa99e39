# Files in this folder are never edited: every later release must open them, and draw the same.
crowd:
  groups:
    leader: {arc: {radius: 2}}
