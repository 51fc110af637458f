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

/** The usual widths of a journal's figures, in millimetres. */
export const columnWidths = { "One column": 85, "Two columns": 170 };

/** At four pixels to the millimetre, a figure's type is printed at 8 points. */
export const pixelsIn = (millimetres: number): number => 4 * millimetres;

/** Makes the figure state this width as its size. */
export function inMillimetres(svg: Element, millimetres: number): Element {
  const [width, height] = ["width", "height"].map((side) => Number(svg.getAttribute(side)));
  const scale = millimetres / Math.max(width, pixelsIn(millimetres));
  svg.setAttribute("width", `${(width * scale).toFixed(1)}mm`);
  svg.setAttribute("height", `${(height * scale).toFixed(1)}mm`);
  return svg;
}

export function svgText({ svg }: Pick<Drawing, "svg">): string {
  return markup(svg).replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"') + "\n";
}

const latexWords: Record<string, string> = {
  "\\": "\\textbackslash{}",
  "^": "\\textasciicircum{}",
  "~": "\\textasciitilde{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  "[": "{[}",
  "*": "{*}",
  "−": "$-$",
};

/** A table for the package booktabs. No cell can become a command. */
export function latexText([headings, ...rows]: string[][]): string {
  const escapedCell = (text: string): string =>
    text
      .replace(/\s+/g, " ")
      .replace(/[\\^~<>|[*−#$%&_{}]/g, (mark) => latexWords[mark] ?? `\\${mark}`);
  const line = (cells: string[]): string => `${cells.map(escapedCell).join(" & ")} \\\\`;
  return [
    `\\begin{tabular}{${"l".repeat(headings.length)}}`,
    "\\toprule",
    line(headings),
    "\\midrule",
    ...rows.map(line),
    "\\bottomrule",
    "\\end{tabular}\n",
  ].join("\n");
}
