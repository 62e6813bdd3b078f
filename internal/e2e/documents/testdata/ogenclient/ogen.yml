# ogen has no type for the body of a route that is not annotated.
generator:
  ignore_not_implemented: ["empty schema in request body"]
