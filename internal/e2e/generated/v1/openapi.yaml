openapi: 3.0.3
info: {title: People, version: "1"}
paths:
  /people/{id}:
    put:
      operationId: putPerson
      parameters:
        - {name: id, in: path, required: true, schema: {type: integer}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Person"}
      responses:
        "200":
          description: The person as stored.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Person"}
components:
  schemas:
    Person:
      type: object
      required: [id, name]
      properties:
        id: {type: integer}
        name: {type: string}
