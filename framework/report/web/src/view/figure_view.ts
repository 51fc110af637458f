import { columnWidths, csvText, inMillimetres, pixelsIn, svgText } from "../export";
import { type Control, type Drawing, type Figure, fileName, fullWidth, startOf } from "../figure";
import { labelOf, settingAt, valueText } from "../format";
import { type Content, downloadButton, make } from "./dom";
import { pdfOf } from "./pdf";
import { Tips } from "./tips";

const journalForms = { svg: (svg: Element): string => svgText({ svg }), pdf: pdfOf };

/** A figure in the page, with its controls, caption and downloads. */
export class FigureView {
  readonly element: HTMLElement;
  private readonly holder: HTMLElement;
  private readonly tips: Tips;
  private readonly settings: number[];
  private width = 0;

  constructor(private readonly figure: Figure) {
    this.settings = startOf(figure);
    this.holder = make("div", {
      class: "scroll drawing",
      tabindex: "0",
      role: "img",
      "aria-label": `${figure.title}. The arrow keys read its values.`,
    });
    this.tips = new Tips(this.holder);
    this.element = make(
      "figure",
      { id: figure.id },
      make("h3", {}, figure.title),
      make(
        "div",
        { class: "controls" },
        ...(figure.controls ?? []).flatMap((control, index) => this.control(control, index)),
      ),
      this.holder,
      make(
        "figcaption",
        {},
        make("p", {}, figure.caption),
        this.download("SVG", "svg", svgText),
        this.download("CSV", "csv", csvText),
        ...Object.entries(columnWidths).flatMap(([label, millimetres]) =>
          Object.entries(journalForms).map(([ending, form]) =>
            this.download(
              `${label}, ${ending.toUpperCase()}`,
              `${millimetres}mm.${ending}`,
              ({ svg }) => form(inMillimetres(svg, millimetres)),
              pixelsIn(millimetres),
            ),
          ),
        ),
      ),
    );
  }

  /** Draws it, unless it has the right width already. */
  fit(width = this.holder.clientWidth): void {
    if (this.width !== width) this.draw(width);
  }

  private draw(width = this.width): void {
    this.width = width;
    const drawing = this.figure.draw(Math.max(this.width, 280), this.settings);
    this.tips.adopt(drawing);
    this.holder.replaceChildren(drawing.svg);
  }

  private control(control: Control, index: number): HTMLElement[] {
    const set = (value: string): void => {
      this.settings[index] = Number(value);
      this.draw();
    };
    if ("options" in control) {
      const select = make(
        "select",
        {},
        ...control.options.map((text, value) => make("option", { value: String(value) }, text)),
      );
      select.selectedIndex = control.start;
      select.addEventListener("change", () => set(select.value));
      return control.options.length > 1 ? [make("label", {}, `${control.label} `, select)] : [];
    }
    const slider = make("input", {
      type: "range",
      min: "0",
      max: "1",
      step: "0.005",
      value: String(control.start),
    });
    const text = make("span", {});
    const tell = (): void => {
      const value = valueText(control.slider, settingAt(control.slider, this.settings[index]));
      text.textContent = `${labelOf(control.slider)}: ${value}`;
      slider.setAttribute("aria-valuetext", value);
    };
    slider.addEventListener("input", () => {
      set(slider.value);
      tell();
    });
    tell();
    return [make("label", { class: "slider" }, text, slider)];
  }

  private download(
    label: string,
    ending: string,
    content: (drawing: Drawing) => Content,
    width = fullWidth,
  ): HTMLElement {
    return downloadButton(label, this.figure.title, () => ({
      name: `${fileName(this.figure, this.settings)}.${ending}`,
      content: content(this.figure.draw(width, this.settings)),
    }));
  }
}
