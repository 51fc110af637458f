// A figure as a PDF of its own size.
import { jsPDF } from "jspdf";
import { svg2pdf } from "svg2pdf.js";
import { make } from "./dom";

/** What the Helvetica of every PDF reader can show, with the minus sign as a dash. */
const plainText = /^[\s -~\u00a0-\u00ff…–—‘’“”−]*$/;

const sizeOf = (svg: Element): number[] =>
  ["width", "height"].map((side) => parseFloat(svg.getAttribute(side) ?? ""));

/** The browser has fonts for other alphabets, and can save a print as a PDF that holds them. */
function printAlone(svg: Element): void {
  const [width, height] = sizeOf(svg);
  const frame = make("iframe", { style: "position: fixed; width: 0; height: 0; border: 0" });
  document.body.append(frame);
  const style = `@page { size: ${width}mm ${height}mm; margin: 0 } body { margin: 0 } svg { display: block }`;
  frame.contentDocument?.body.append(make("style", {}, style), svg);
  frame.contentWindow?.addEventListener("afterprint", () => frame.remove());
  frame.contentWindow?.print();
}

/** The figure's size is in millimetres. If it gives no file, it has opened the print dialog. */
export async function pdfOf(svg: Element): Promise<Blob | undefined> {
  for (const title of svg.querySelectorAll("title")) title.remove();
  if (!plainText.test(svg.textContent ?? "")) return void printAlone(svg);
  svg.setAttribute("font-family", "helvetica");
  for (const text of svg.querySelectorAll("text, tspan")) {
    if (text.childElementCount === 0) text.textContent = text.textContent.replaceAll("−", "–");
  }
  const [width, height] = sizeOf(svg);
  const orientation = width > height ? "landscape" : "portrait";
  const file = new jsPDF({ unit: "mm", format: [width, height], orientation, compress: true });
  await svg2pdf(svg, file, { width, height });
  return file.output("blob");
}
