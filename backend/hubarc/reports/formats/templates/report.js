// Draws the report's charts, and saves the instance that it carries.

for (const source of document.querySelectorAll("script.figure")) {
  const [figure, element] = [JSON.parse(source.textContent), source.previousElementSibling];
  Plotly.newPlot(element, (element.clientWidth < 480 && figure.layout.meta.narrow) || figure);
}

const link = document.getElementById("save-instance");
if (link) {
  const instance = document.getElementById("instance").textContent;
  link.href = URL.createObjectURL(new Blob([instance], { type: "application/json" }));
}
