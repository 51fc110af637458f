import { latexText } from "../export";

/** Strings among the children become text, never markup. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export type Content = string | Promise<Blob | undefined>;

/** The file is made only when the button is pressed. */
export function downloadButton(
  label: string,
  subject: string,
  file: () => { name: string; content: Content },
): HTMLElement {
  const button = make(
    "button",
    { type: "button", "aria-label": `Download ${subject}: ${label}` },
    label,
  );
  const save = async (): Promise<void> => {
    const { name, content } = file();
    const made = await content;
    if (made === undefined) return;
    const href = URL.createObjectURL(new Blob([made]));
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
  button.addEventListener("click", () => void save());
  return button;
}

export function table(all: string[][]): HTMLElement {
  const [headings, ...rows] = all;
  const head = make("tr", {}, ...headings.map((text) => make("th", { scope: "col" }, text)));
  // On paper a long name may be broken, but never a number.
  const cell = (text: string): HTMLElement =>
    make("td", /\S{16}/.test(text) ? { class: "long" } : {}, text);
  const body = rows.map((row) => make("tr", {}, ...row.map(cell)));
  return make(
    "div",
    { class: "scroll", tabindex: "0" },
    make("table", {}, make("thead", {}, head), make("tbody", {}, ...body)),
    downloadButton("LaTeX", "this table", () => ({ name: "table.tex", content: latexText(all) })),
  );
}
