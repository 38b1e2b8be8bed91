openapi: 3.1.0
info: { title: Leaf & Kettle, version: 2.0.0 }
servers:
  - url: https://shop.test/api
paths:
  /products:
    get:
      operationId: listProducts
      responses:
        '200':
          description: What is for sale.
          content:
            application/json:
              schema: { type: array, items: { $ref: '#/components/schemas/Product' } }
              example: [{ sku: A-1, name: 'Sencha, 100 g', price: 850 }]
        5XX: { description: The shop is down. }
  /sessions:
    post:
      operationId: signIn
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [email, password]
              properties:
                email: { type: string, format: email }
                password: { type: string }
      responses:
        '200':
          description: A token for later requests.
          content:
            application/json:
              schema: { type: object, required: [token], properties: { token: { type: string } } }
        '401': { description: The email or password is wrong. }
  /shipping/quotes:
    post:
      operationId: quoteShipping
      requestBody: { required: true, content: { application/xml: {} } }
      responses:
        '200':
          description: The price of shipping.
          content:
            application/xml: { example: <price><cents>495</cents></price> }
  /orders:
    post:
      operationId: createOrder
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [items]
              properties:
                items: { type: array, minItems: 1, items: { $ref: '#/components/schemas/OrderLine' } }
      responses:
        '201':
          description: The order is placed.
          headers:
            Location: { required: true, schema: { type: string }, example: /api/orders/7 }
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Order' }
        '409': { description: A product is out of stock. }
  /orders/{id}/attachments:
    post:
      operationId: attachToOrder
      parameters:
        - { name: id, in: path, required: true, schema: { type: integer } }
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema: { type: object, required: [note], properties: { note: { contentMediaType: text/plain } } }
      responses:
        '204': { description: It is attached. }
components:
  schemas:
    Sku: { type: string, pattern: '^[A-Z]-\d+$' }
    Product:
      type: object
      required: [sku, name, price]
      properties:
        sku: { $ref: '#/components/schemas/Sku' }
        name: { type: string }
        price: { type: integer, description: In cents. }
    OrderLine:
      type: object
      required: [sku, quantity]
      properties:
        sku: { $ref: '#/components/schemas/Sku' }
        quantity: { type: integer, minimum: 1 }
    Order:
      type: object
      required: [id, total]
      properties:
        id: { type: integer }
        total: { type: integer, description: In cents. }
