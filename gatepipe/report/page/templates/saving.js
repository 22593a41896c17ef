// Taking things away from the page: files, text and paper.

function download(name, address) {
  element("a", { href: address, download: `${document.querySelector("header").dataset.name}_${name}` }).click();
}

function downloadBlob(name, blob) {
  const address = URL.createObjectURL(blob);
  download(name, address);
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

const saveButton = (text, onclick) => element("button", { type: "button", className: "save", onclick }, text);

for (const figure of document.querySelectorAll("figure")) {
  const save = () => download(`${figure.dataset.name}.png`, figure.querySelector("img").src);
  figure.querySelector("h4").append(saveButton("Save PNG", save));
}

// A saved drawing has no style sheet, so each shape takes its looks along.
function saveDrawing(name, svg) {
  const copy = svg.cloneNode(true);
  const copies = copy.querySelectorAll("*");
  svg.querySelectorAll("*").forEach((node, place) => {
    for (const key of ["fill", "stroke", "font-family", "font-size", "text-anchor"]) {
      copies[place].setAttribute(key, getComputedStyle(node).getPropertyValue(key));
    }
  });
  downloadBlob(name, new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" }));
}

addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("details:not([open])");
  const set = (open) => closed.forEach((details) => (details.open = open));
  set(true);
  addEventListener("afterprint", () => set(false), { once: true });
});

for (const button of document.querySelectorAll("[data-copy]")) {
  button.hidden = false;
  button.onclick = async () => {
    const source = document.getElementById(button.dataset.copy);
    try {
      await navigator.clipboard.writeText(source.textContent);
      button.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(source); // the browser keeps the clipboard closed; the reader can copy this
      button.textContent = "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  };
}
