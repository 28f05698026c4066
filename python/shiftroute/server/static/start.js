// Without a validator, the page calls no other site.
globalThis.SwaggerUIBundle({
  url: "openapi.json",
  dom_id: "#manual",
  validatorUrl: null,
  tryItOutEnabled: true,
  defaultModelsExpandDepth: 0,
});
