openapi: 3.0.3
info: {title: Pets, version: today}
servers: [{url: "https://pets.example/api"}]
paths:
  /litters/{litterId}:
    parameters:
      - {name: litterId, in: path, required: true, schema: {type: integer}}
    post:
      summary: Add a litter
      tags: [litters]
      requestBody: {$ref: "#/components/requestBodies/Litter"}
      responses:
        200:
          description: The litter.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Litter"}
              example: {pets: [{full_name: Rex}]}
  /collars:
    get:
      summary: List collars
      responses:
        200:
          description: A pet with each collar.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Pet"}
components:
  requestBodies:
    Litter:
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Litter"}
  schemas:
    Litter:
      type: object
      properties:
        pets: {type: array, nullable: true, items: {$ref: "#/components/schemas/Pet"}}
    Pet:
      type: object
      required: [full_name]
      example: {full_name: Rex}
      properties:
        full_name: {type: string}
        age: {type: string}
        collar: {type: object}
        mate: {type: object, nullable: true}
        extra: {type: array, nullable: true, items: {}}
