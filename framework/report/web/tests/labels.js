/* global document, window, Event */
// Finds labels that cannot be read: those that are clipped, that overlap, or that look the same.

/** It runs in the page, and returns a sentence for each fault. */
function faultsInPage() {
  const faults = [];
  for (const svg of document.querySelectorAll("figure svg")) {
    const fault = (text) => faults.push(`${svg.closest("figure").id}: ${text}`);
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")]
      .filter((text) => text.textContent.trim())
      .map((text) => {
        const { left, right, top, bottom, width, height } = text.getBoundingClientRect();
        // A box also holds the space between lines, where there is no ink. Words need a gap.
        const slack = Math.min(width, height, 13) * 0.2;
        const [x, y] = Math.abs(text.getScreenCTM().b) > 0.1 ? [slack, -0.5] : [-0.5, slack];
        return {
          words: text.textContent,
          group: text.parentElement,
          left: left + x,
          right: right - x,
          top: top + y,
          bottom: bottom - y,
        };
      });
    for (const [k, one] of labels.entries()) {
      if (
        one.left < frame.left - 1 ||
        one.right > frame.right + 1 ||
        one.top < frame.top - 1 ||
        one.bottom > frame.bottom + 1
      )
        fault(`'${one.words}' is clipped`);
      for (const other of labels.slice(0, k)) {
        if (
          one.left < other.right &&
          other.left < one.right &&
          one.top < other.bottom &&
          other.top < one.bottom
        )
          fault(`'${one.words}' overlaps '${other.words}'`);
        if (
          one.words === other.words &&
          one.words.includes("…") &&
          one.group === other.group &&
          /tick label/.test(one.group.ariaLabel)
        )
          fault(`'${one.words}' stands for two names`);
      }
    }
  }
  return faults;
}

export const faultsOnScreen = (page) => page.evaluate(faultsInPage);

export async function faultsOnPaper(page) {
  await page.emulateMedia({ media: "print" });
  await page.setViewportSize({ width: 700, height: 1000 });
  await page.evaluate(() => window.dispatchEvent(new Event("beforeprint")));
  const cut = await page.$$eval("table", (all) =>
    all
      .filter((table) => table.offsetWidth > 700)
      .map((table) => `the table of '${table.rows[0].innerText}' is cut off`),
  );
  return [...cut, ...(await page.evaluate(faultsInPage))];
}
