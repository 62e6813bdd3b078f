openapi: 3.0.3
info: {title: People, version: "2"}
paths:
  /people/{personId}:
    put:
      operationId: putPerson
      parameters:
        - {name: personId, in: path, required: true, schema: {type: integer}}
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
      required: [id, firstName, lastName]
      properties:
        id: {type: integer}
        firstName: {type: string}
        lastName: {type: string}
