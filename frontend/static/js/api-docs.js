// Starts Swagger UI. Its validator is a service on another host, so it is turned off.
window.SwaggerUIBundle({
  url: "/openapi.json",
  dom_id: "#documentation",
  deepLinking: true,
  validatorUrl: null,
});
