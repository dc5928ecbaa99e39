"""The control laws, a file per family, compiled on first use by `compiling.compile_law`.

Each is `law(walker, others, spans, memory, p)`: it reads the records described in
`vrlab.models.records` and the parameters `p`, and writes its answer into `walker`.
`spans` is scratch space.
"""
