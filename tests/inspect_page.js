// What is wrong with a page that is unfolded and fully loaded, as a list of sentences.
() => {
  const found = [], all = selector => [...document.querySelectorAll(selector)];
  const page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) found.push(`scrolls sideways: ${page.scrollWidth}px`);
  for (const math of all("article .math")) {
    const red = math.querySelector("mjx-merror, [mathcolor=red]");
    if (red || !math.querySelector("mjx-container")) found.push(`mathematics: ${math.textContent}`);
  }
  const prose = document.querySelector("article")?.cloneNode(true);
  prose?.querySelectorAll("pre, code, .math, script, style").forEach(part => part.remove());
  const raw = prose?.textContent.match(/.{0,30}(\$\$|\$\S*[\\_^]|\\[a-z]{3,}|\{glue|\{cite|:::|\*\*\w+\*\*).{0,30}/);
  if (raw) found.push(`markup left showing: ${raw[0]}`);
  if (all(".stderr, .traceback").length) found.push("a warning or traceback in an output");
  if (all("article img").some(image => !image.naturalWidth)) found.push("a broken image");

  const channels = colour => colour.match(/[\d.]+/g).map(Number);
  const luminance = colour => channels(colour).slice(0, 3)
    .reduce((sum, c, i) => sum + [0.2126, 0.7152, 0.0722][i] * (c / 255) ** 2.2, 0.05);
  for (const cell of all("article td, article td small, article th, .oos-note, .oos-caption")) {
    let behind = cell;
    const ground = () => getComputedStyle(behind).backgroundColor;
    while (behind !== document.body && (channels(ground())[3] ?? 1) < 1) behind = behind.parentElement;
    const ratio = luminance(getComputedStyle(cell).color) / luminance(ground());
    if (Math.max(ratio, 1 / ratio) < 4.5) { found.push(`faint text: ${cell.textContent}`); break; }
  }
  return found;
}
