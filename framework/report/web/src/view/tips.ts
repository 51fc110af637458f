// Values under the pointer, or under a cursor that the arrow keys move.
import { minIndex } from "d3";
import type { Drawing } from "../figure";

function show(text: string | undefined, x = 0, y = 0): void {
  const tip = document.getElementById("tip");
  if (!tip) return;
  tip.hidden = !text;
  tip.textContent = text ?? "";
  tip.style.left = `${Math.max(4, Math.min(x + 14, innerWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${y + tip.offsetHeight + 24 < innerHeight ? y + 16 : y - tip.offsetHeight - 10}px`;
}

export class Tips {
  private drawing?: Drawing;
  private texts = new Map<Element, string>();
  private marks: Element[] = [];
  private current = -1;
  private cursor = { x: 0.3, y: 0.7 };

  constructor(holder: HTMLElement) {
    for (const name of ["pointermove", "pointerdown"] as const) {
      holder.addEventListener(name, ({ target, clientX, clientY }) =>
        show(this.texts.get(target as Element) ?? this.probe(clientX, clientY), clientX, clientY),
      );
    }
    holder.addEventListener(
      "pointerleave",
      (event) => event.pointerType === "mouse" && show(undefined),
    );
    holder.addEventListener("blur", () => this.select(-1));
    holder.addEventListener("keydown", (event) => this.press(event));
  }

  /**
   * Moves the drawing's titles into tooltips. The browser would otherwise show them too, after a
   * delay.
   */
  adopt(drawing: Drawing): void {
    this.drawing = drawing;
    this.texts = new Map();
    for (const title of drawing.svg.querySelectorAll("title")) {
      if (title.parentElement) this.texts.set(title.parentElement, title.textContent ?? "");
      title.remove();
    }
    this.marks = [...this.texts.keys()];
    this.current = -1;
  }

  private probe(x: number, y: number): string | undefined {
    const box = this.drawing?.svg.getBoundingClientRect();
    return box && this.drawing?.probe?.(x - box.left, y - box.top);
  }

  private select(index: number): void {
    this.marks[this.current]?.classList.remove("current");
    const mark = this.marks[(this.current = index)] as Element | undefined;
    if (!mark) return show(undefined);
    mark.classList.add("current");
    mark.scrollIntoView({ block: "nearest", inline: "nearest" });
    const { right, bottom } = mark.getBoundingClientRect();
    show(this.texts.get(mark), right, bottom);
  }

  /** The nearest mark below the current one, or for -1 above it. With none, it is the current one. */
  private nearest(down: number): number {
    const middles = this.marks.map((mark) => {
      const { x, y, width, height } = mark.getBoundingClientRect();
      return [x + width / 2, y + height / 2];
    });
    const [x, y] = middles[this.current];
    const found = minIndex(middles, ([across, along]) =>
      (along - y) * down > 0.5 ? Math.hypot(across - x, along - y) : NaN,
    );
    return found < 0 ? this.current : found;
  }

  private press(event: KeyboardEvent): void {
    if (event.key === "Escape") return this.select(-1);
    const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[
      event.key
    ];
    if (!move || !this.drawing) return;
    event.preventDefault();
    if (!this.drawing.probe) {
      const next =
        move[1] !== 0 && this.current >= 0 ? this.nearest(move[1]) : this.current + move[0];
      return this.select(Math.max(0, Math.min(this.marks.length - 1, next)));
    }
    const moved = (place: number, by: number): number => Math.max(0, Math.min(1, place + by / 100));
    this.cursor = { x: moved(this.cursor.x, move[0]), y: moved(this.cursor.y, move[1]) };
    const box = this.drawing.svg.getBoundingClientRect();
    const [x, y] = [box.left + this.cursor.x * box.width, box.top + this.cursor.y * box.height];
    show(this.probe(x, y) ?? "No cell here", x, y);
  }
}
