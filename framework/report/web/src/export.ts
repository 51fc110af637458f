import { csvFormat } from "d3";
import type { Drawing } from "./figure";

/** Text that a spreadsheet would take for a formula gets a leading quote. */
function inert<T>(cell: T): T | string {
  return typeof cell === "string" && /^\s*[=+\-@]/.test(cell) ? `'${cell}` : cell;
}

export function csvText(drawing: Drawing): string {
  const rows = drawing
    .rows()
    .map((row) => Object.entries(row).map(([name, cell]) => [inert(name), inert(cell)]));
  return csvFormat(rows.map((row) => Object.fromEntries(row))) + "\n";
}

/** XML cannot hold control characters, even as references. */
function escaped(text: string): string {
  return text
    .replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`)
    .replace(/[^\P{Cc}\n\t]|[\ufffe\uffff]/gu, "?");
}

function markup(node: Node): string {
  if (node.nodeType !== node.ELEMENT_NODE) return escaped(node.textContent ?? "");
  const { localName, attributes, childNodes } = node as Element;
  const written = [...attributes].map(({ name, value }) => ` ${name}="${escaped(value)}"`).join("");
  return `<${localName}${written}>${[...childNodes].map(markup).join("")}</${localName}>`;
}

export function svgText(drawing: Drawing): string {
  return markup(drawing.svg).replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"') + "\n";
}
