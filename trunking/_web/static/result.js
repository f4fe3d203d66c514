// What the files come to: the summary, the rows with the short ones first, and the day's profile.

import { drawProfile, drawSeries } from "./charts.js";
import { $, counted, el, fill, options, say } from "./dom.js";

export function showResult(result) {
  $("#answer").hidden = !result;
  say($("#glance"), result?.headline);
  if (!result) return;
  const { headline, reasons = [], summary, columns, rows, count, columns_left_out: leftOut, profiles = [], orders = [], pictures = [] } = result;
  $("#result").textContent = headline;
  say($("#reasons"), reasons.join(" "));
  const item = ({ order, reasons: why, is_short: isShort }) =>
    el("li", { class: isShort && "short" }, count > 1 && el("strong", {}, order), why.map((reason) => el("p", {}, reason)));
  fill($("#orders"), orders.map(item));
  showPicture(pictures, "0");
  const tiles = count > 1 && !orders.length ? summary : [];
  fill($("#summary"), tiles.map(([label, value]) => el("div", {}, el("dt", {}, label), el("dd", {}, String(value)))));

  const look = (index) => ({ class: columns[index].is_number && "number" });
  const head = el("tr", {}, columns.map(({ heading }, index) => el("th", { scope: "col", ...look(index) }, heading || `column ${index + 1}`)));
  const lines = rows.map(({ cells, state, error }) => [
    el("tr", { class: state }, cells.map((text, index) => el("td", { ...look(index), title: text.length > 30 && text }, text))),
    error !== "" && el("tr", { class: state }, el("td", { class: "reason", colspan: columns.length }, el("p", {}, error))),
  ]);
  fill($("#rows"), el("table", {}, el("thead", {}, head), el("tbody", {}, lines)));
  const remarks = [
    rows.some(({ state }) => state === "short") && "The short groups come first.",
    rows.length < count && `These are ${rows.length} of ${counted(count, "row")}.`,
    (rows.length < count || leftOut > 0) && "A download has every row and column.",
  ];
  say($("#size"), remarks.filter(Boolean).join(" "));
  $("#profile").hidden = !profiles.length;
  if (profiles.length) showProfile(profiles, "0");
}

function showProfile(profiles, chosen) {
  const names = profiles.map(({ name }) => name || "(blank)");
  const menu = el("select", { id: "profile-group", "aria-label": "Group", change: ({ target }) => showProfile(profiles, target.value) }, options(names, chosen));
  drawProfile($("#profile"), ["Mean load through the day, erlangs", profiles.length > 1 && menu], profiles[chosen]);
}

function showPicture(pictures, chosen) {
  const { charts = [], profile } = pictures[chosen] ?? {};
  const names = pictures.map(({ name }) => name || "(blank)");
  const menu = el("select", { id: "picture-group", "aria-label": "Group", change: ({ target }) => showPicture(pictures, target.value) }, options(names, chosen));
  const figures = [...charts, ...(profile ? [profile] : [])].map(() => el("figure", { class: "chart" }));
  fill($("#pictures"), pictures.length > 1 && menu, figures);
  charts.forEach((chart, index) => drawSeries(figures[index], chart));
  if (profile) drawProfile(figures.at(-1), "The mean day, erlangs", profile);
}
