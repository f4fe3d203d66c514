// The charts, drawn at their box's own width so that the text keeps its size.

import { el, fill, svg } from "./dom.js";

const HEIGHT = 250;
const [LEFT, RIGHT, TOP, BOTTOM] = [58, 14, 22, 40];
const MOST_DECADES = 6;

const drawings = new WeakMap();
const resizes = new ResizeObserver((entries) => entries.forEach(({ target }) => drawings.get(target)()));
const short = (value) => String(Number(value.toPrecision(4)));
const scale = (low, high, from, to) => (value) => from + ((value - low) / (high - low || 1)) * (to - from);
const text = (x, y, anchor, words, kind) => svg("text", { x, y, "text-anchor": anchor, class: kind }, words);

function draw(figure, caption, description, marks) {
  const picture = svg("svg", { role: "img", "aria-label": description, height: HEIGHT });
  fill(figure, el("figcaption", {}, caption), picture);
  drawings.set(figure, () => {
    if (!figure.clientWidth) return;
    picture.setAttribute("viewBox", `0 0 ${figure.clientWidth} ${HEIGHT}`); // so that it shrinks to a printed page
    fill(picture, marks(figure.clientWidth));
  });
  drawings.get(figure)();
  resizes.observe(figure);
}

const gridLine = (y, width, label) => [
  svg("line", { class: "grid", x1: LEFT, x2: width - RIGHT, y1: y, y2: y }),
  text(LEFT - 8, y + 4, "end", label),
];

/** Round steps from 0 to past the highest value. */
function ticks(highest) {
  const most = highest || 1;
  const power = 10 ** Math.floor(Math.log10(most / 4));
  const step = [1, 2, 5, 10].map((times) => times * power).find((size) => most / size <= 5);
  return { step, steps: Math.ceil(most / step) };
}

/** Against servers, on a logarithmic scale. */
export function drawCurve(figure, { title, points: all, answer, target, is_share: isShare, noun }) {
  const marked = all.find((point) => point.servers === answer);
  const floor = Math.min(marked?.value || 1, target?.value || 1) / 10 ** (MOST_DECADES / 2);
  const points = all.filter((point) => point.value > 0 && point.value >= floor);
  figure.hidden = points.length < 2;
  if (figure.hidden) return;
  const logs = [...points, ...(target ? [target] : [])].map((point) => Math.log10(point.value));
  const high = Math.ceil(Math.max(...logs));
  const low = Math.min(Math.floor(Math.min(...logs)), high - 1);
  const description = `${title} against ${noun}. ${points.map((p) => `${p.servers}: ${p.text}`).join(", ")}.`;

  draw(figure, title, description, (width) => {
    const x = scale(points[0].servers, points.at(-1).servers, LEFT + 12, width - RIGHT - 12);
    const byLog = scale(low, high, HEIGHT - BOTTOM, TOP);
    const y = (value) => byLog(Math.log10(value));
    const marks = [];
    for (let power = high; power >= low; power -= Math.ceil((high - low) / MOST_DECADES)) {
      const shown = isShare ? power + 2 : power;
      marks.push(gridLine(byLog(power), width, (shown < -4 ? `1e${shown}` : short(10 ** shown)) + (isShare ? "%" : " s")));
    }
    const labelWidth = 18 + 8 * String(points.at(-1).servers).length;
    const every = Math.ceil((points.length * labelWidth) / (width - LEFT));
    const first = Math.max(points.indexOf(marked), 0);
    points.forEach((point, index) => {
      if ((index - first) % every) return;
      marks.push(text(x(point.servers), HEIGHT - BOTTOM + 17, "middle", `${Number(point.servers.toFixed(3))}`, point === marked && "strong"));
    });
    marks.push(text((LEFT + width - RIGHT) / 2, HEIGHT - 4, "middle", noun[0].toUpperCase() + noun.slice(1)));
    if (target) {
      const level = y(target.value);
      marks.push(svg("line", { class: "target", x1: LEFT, x2: width - RIGHT, y1: level, y2: level }));
      marks.push(text(LEFT + 6, level + 16, "start", `Target ${target.text}`, "target halo"));
    }
    marks.push(svg("polyline", { class: "curve", points: points.map((p) => `${x(p.servers)},${y(p.value)}`).join(" ") }));
    for (const point of points) {
      const place = { cx: x(point.servers), cy: y(point.value) };
      const look = point === marked ? { class: "answer", r: 6 } : { class: "point", r: 3 };
      marks.push(svg("circle", { ...place, ...look }, svg("title", {}, `${point.servers} ${noun}: ${point.text}`)));
    }
    if (points.includes(marked)) {
      const [across, level] = [x(answer), y(marked.value)];
      // Clear of the target's line, and of the edge.
      const isJustUnder = target && level >= y(target.value) && level - y(target.value) < 26;
      const isAtEdge = across > width - 90;
      marks.unshift(svg("line", { class: "drop-line", x1: across, x2: across, y1: level, y2: HEIGHT - BOTTOM }));
      const height = (isJustUnder ? y(target.value) : level) - 9;
      marks.push(text(across + (isAtEdge ? -8 : 8), height, isAtEdge ? "end" : "start", marked.text, "strong halo"));
    }
    return marks;
  });
}

const clock = (minutes) => [Math.floor(minutes / 60) % 24, minutes % 60].map((n) => String(n).padStart(2, "0")).join(":");

/** The mean day, with its busy hour, which may run past midnight. */
export function drawProfile(figure, caption, { loads, minutes, phase, busy_slot: busySlot }) {
  const begins = (slot) => phase + slot * minutes;
  const isBusy = (slot) => ((slot - busySlot + loads.length) % loads.length) * minutes < 60;
  const label = `Busy hour ${clock(begins(busySlot))}`;
  const most = Math.max(...loads) || 1;
  const { step, steps } = ticks(most);

  draw(figure, caption, `The mean load through the day. ${label}.`, (width) => {
    const x = scale(0, 1440 + phase, LEFT, width - RIGHT);
    const y = scale(0, steps * step, HEIGHT - BOTTOM, TOP);
    const room = x(minutes) - x(0);
    const gap = room > 4 ? Math.min(room / 5, 3) : 0;
    const marks = Array.from({ length: steps + 1 }, (_, i) => gridLine(y(i * step), width, short(i * step)));
    for (let hour = 0; hour < 24; hour += width < 520 ? 6 : 3) {
      marks.push(text(x(hour * 60), HEIGHT - BOTTOM + 17, "middle", clock(hour * 60)));
    }
    loads.forEach((load, slot) => {
      if (load === null) return;
      const box = { x: x(begins(slot)) + gap / 2, width: room - gap, y: y(load), height: y(0) - y(load) };
      marks.push(svg("rect", { ...box, class: isBusy(slot) ? "busy" : "bar" }, svg("title", {}, `${clock(begins(slot))}: ${short(load)} Erl`)));
    });
    const middle = Math.min(Math.max(x(begins(busySlot) + 30), LEFT + 56), width - 60);
    marks.push(text(middle, y(most) - 8, "middle", label, "strong halo"));
    return marks;
  });
}

const DAY = 86_400_000;
const date = (time, span) =>
  new Date(time).toLocaleString("en-GB", {
    timeZone: "UTC",
    ...(span > 400 * DAY ? { month: "short", year: "numeric" } : { day: "numeric", month: "short" }),
  });

/** Lines and dots over time or a count, with levels across and a band behind. */
export function drawSeries(figure, { title, is_time: isTime, lines = [], dots = [], levels = [], band }) {
  const points = [...dots, ...lines.flatMap((line) => line.points)];
  const [first, last] = [Math.min, Math.max].map((end) => end(...points.map(([across]) => across)));
  const { step, steps } = ticks(Math.max(...points.map(([, value]) => value), ...levels.map(({ value }) => value)));
  const key = (kind, label) => el("span", { class: `key ${kind}` }, label);
  const keys = [
    lines.map(({ label }, index) => key(`line-${index}`, label)),
    levels.map(({ label }, index) => key(`level-${index}`, label)),
    band && key("band", band.label),
  ];
  const description = [title, ...levels.map(({ label, value }) => `${label}: ${short(value)}`)].join(". ");

  draw(figure, [title, el("span", { class: "keys" }, keys)], description, (width) => {
    const x = scale(first, last, LEFT + 8, width - RIGHT - 8);
    const y = scale(0, steps * step, HEIGHT - BOTTOM, TOP);
    const [from, to] = band ? band.ends.map(x) : [];
    const marks = [band && svg("rect", { class: "band", x: from - 3, width: to - from + 6, y: TOP, height: y(0) - TOP })];
    for (let i = 0; i <= steps; i++) marks.push(gridLine(y(i * step), width, short(i * step)));
    const unit = isTime ? DAY : 1;
    const gap = Math.max(Math.ceil((last - first) / unit / Math.floor(width / 110)), 1) * unit;
    for (let at = first; at <= last && x(at) < width - 30; at += gap) {
      marks.push(text(x(at), HEIGHT - BOTTOM + 17, "middle", isTime ? date(at, last - first) : short(at)));
    }
    lines.forEach((line, index) => marks.push(svg("polyline", { class: `line-${index}`, points: line.points.map(([a, b]) => `${x(a)},${y(b)}`).join(" ") })));
    levels.forEach(({ value }, index) => marks.push(svg("line", { class: `level-${index}`, x1: LEFT, x2: width - RIGHT, y1: y(value), y2: y(value) })));
    for (const [a, b] of dots) {
      const said = `${isTime ? date(a, 0) : a}: ${short(b)}`;
      marks.push(svg("circle", { class: "dot", cx: x(a), cy: y(b), r: dots.length > 100 ? 2 : 3.5 }, svg("title", {}, said)));
    }
    return marks;
  });
}
