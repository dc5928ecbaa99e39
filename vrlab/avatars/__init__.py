"""The catalogue of figures, their gait and their glTF files. No rendering."""
