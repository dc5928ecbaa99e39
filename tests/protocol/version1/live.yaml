version: 1
title: Every key that names a file or a model
practice: 0
hook: hook.py
crowd:
  groups:
    steered:
      positions: [[1, 0]]
      model: {name: speed-matching, parameters: {c: 1.5}, field_of_view: 200, from: 3}
    people:
      recorded:
        file: walk.csv
        replace: me
        from: 0
        within: 10
        unit: m
        up: z
        handedness: right
        time_unit: s
        columns: {id: who}
procedure: {duration: 9}
