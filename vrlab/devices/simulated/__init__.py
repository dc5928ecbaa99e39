"""A participant made of a model. It says nothing about what people do."""
