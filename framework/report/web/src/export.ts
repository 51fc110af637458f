import { csvFormatRows } from "d3";
import type { Drawing } from "./figure";

/** Text that a spreadsheet would take for a formula gets a leading quote. */
function inert<T>(cell: T): T | string {
  return typeof cell === "string" && /^\s*[=+\-@]/.test(cell) ? `'${cell}` : cell;
}

export function csvText(drawing: Drawing): string {
  const rows = drawing.rows();
  const found = new Set<string>();
  for (const row of rows) for (const name in row) found.add(name);
  const names = [...found];
  const cells = rows.map((row) => names.map((name) => inert(row[name]) as string));
  return csvFormatRows([names.map(inert), ...cells]) + "\n";
}

/** XML cannot hold control characters, even as references. */
function escaped(text: string): string {
  if (!/[^ !#-%'-;=?-~]/.test(text)) return text;
  return text
    .replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`)
    .replace(/[^\P{Cc}\n\t]|[\ufffe\uffff]/gu, "?");
}

function markup(node: Node): string {
  if (node.nodeType !== node.ELEMENT_NODE) return escaped(node.textContent ?? "");
  const { localName, attributes } = node as Element;
  let text = `<${localName}`;
  for (const { name, value } of attributes) text += ` ${name}="${escaped(value)}"`;
  text += ">";
  for (let child = node.firstChild; child; child = child.nextSibling) text += markup(child);
  return `${text}</${localName}>`;
}

export function svgText(drawing: Drawing): string {
  return markup(drawing.svg).replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"') + "\n";
}
