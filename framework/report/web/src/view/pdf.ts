// A figure as a PDF of its own size.
import { jsPDF } from "jspdf";
import { svg2pdf } from "svg2pdf.js";
import { make } from "./dom";

/** What the Helvetica of every PDF reader can show, and stand-ins for the page's own other marks. */
const plainText = /^[\s -~\u00a0-\u00ff…–—‘’“”]*$/;
const standIns: Record<string, string> = { "−": "–", "₁": "1", "₀": "0", "✓": "check" };
const inHelvetica = (text: string): string => text.replace(/[−₁₀✓]/g, (mark) => standIns[mark]);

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
  if (!plainText.test(inHelvetica(svg.textContent ?? ""))) return void printAlone(svg);
  svg.setAttribute("font-family", "helvetica");
  for (const text of svg.querySelectorAll("text, tspan")) {
    if (text.childElementCount === 0) text.textContent = inHelvetica(text.textContent);
    // The library would measure an em by the document's font, and not by the text's own.
    const size = Number(text.closest("[font-size]")?.getAttribute("font-size"));
    for (const name of ["x", "y", "dx", "dy"]) {
      const length = text.getAttribute(name);
      if (length?.endsWith("em")) text.setAttribute(name, String(parseFloat(length) * size));
    }
  }
  const [width, height] = sizeOf(svg);
  const orientation = width > height ? "landscape" : "portrait";
  const file = new jsPDF({ unit: "mm", format: [width, height], orientation, compress: true });
  await svg2pdf(svg, file, { width, height });
  return file.output("blob");
}
