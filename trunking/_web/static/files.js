// Files: choosing them, and keeping the reading and the answer in step with every change.

import { $, $$, counted, el, fill, kept, say, showCommand, start } from "./dom.js";
import { Form, showProblem, usual } from "./form.js";
import { showOverrides, showQuestions, showReading } from "./reading.js";
import { download, post, refresher, showProgress, upload } from "./requests.js";
import { showResult } from "./result.js";

const FILES_NAMED = 8;
const noOverrides = () => ({ columns: {}, units: {}, by: [], where: [] });

const earlier = (!location.search && kept.get("files")) || {};
let files = earlier.files ?? []; // each with its token and name
let overrides = earlier.overrides ?? noOverrides();
let isNew = earlier.isNew ?? false;
let trunks = earlier.trunks ?? []; // once some are chosen, a reading no longer lists them all
let assumed = earlier.assumed ?? {}; // what was filled in for these files, and not typed

const body = () => ({ typed: form.values, files: files.map((file) => file.token), ...overrides, is_new: isNew });
const refresh = refresher("files", body, (layout) => form.arrange(layout), show);
const form = new Form((name) => {
  delete assumed[name];
  refresh({ isTyping: document.activeElement.type === "text" });
}, earlier.values);

/** Take a remedy, or a choice from a menu. */
function change(changes) {
  for (const [name, value] of Object.entries(changes)) {
    if (name in overrides) overrides[name] = value;
    else form.set(name, value);
  }
  refresh();
}

function show(reply) {
  assumed = { ...assumed, ...reply.filled };
  for (const [name, value] of Object.entries(reply.filled ?? {})) form.set(name, value);
  if (reply.reading) isNew = false;
  const prompt = form.mark(reply);
  showProblem(reply.error);
  say($("#waiting"), files.length && !reply.result && (prompt || "The answer comes once the problem above is settled."));
  if (reply.reading?.trunks.length) trunks = reply.reading.trunks;
  const state = { overrides, trunks, trunk: form.values.trunk ?? "", isByRow: reply.is_by_row, isRefused: reply.questions?.some((asked) => asked.is_open), change };
  // Where there is no new reading the last one stays, so that the change can be taken back.
  if (reply.reading) showReading(reply.reading, state);
  $("#reading").hidden = !files.length || (!reply.reading && !reply.questions && $("#reading").hidden);
  showOverrides(state);
  showQuestions(reply, change);
  $("form").hidden = !files.length;
  $("#choices").hidden = reply.job === "batch";
  $("#outlook").hidden = Boolean(form.values.job);
  showResult(reply.result);
  showCommand(reply.command);
}

function forget(gone) {
  files = files.filter((file) => !gone.includes(file));
  post("/uploads/remove", { files: gone.map((file) => file.token) }).catch(() => {});
  if (!files.length) {
    // What was said of one file would misread the next. Only the model and the target stay, which are never folded away.
    overrides = noOverrides();
    for (const name of Object.keys(form.values).filter((name) => name in start.fields && name !== "target")) {
      const stays = name !== "hold" && $(`#field-${name}`)?.closest("[data-slot=model], [data-slot=gos]");
      if (!stays) form.set(name, usual(name));
    }
    if ("gos" in assumed) form.set("gos", "");
    [assumed, trunks] = [{}, []];
    $("#reading").hidden = true;
  }
}

function listFiles() {
  const chip = (label, gone) => {
    const remove = () => (forget(gone), listFiles(), refresh(), $("#chooser").focus());
    return el("li", { class: "chip" }, el("span", {}, label), el("button", { type: "button", "aria-label": `Remove ${label}`, click: remove }, "×"));
  };
  const isMany = files.length > FILES_NAMED;
  fill($("#files"), isMany ? chip(counted(files.length, "file"), files) : files.map((file) => chip(file.name, [file])));
  $("#drop").classList.toggle("filled", files.length > 0);
  $("#choose").textContent = files.length ? "Choose other files" : "Choose files";
}

/** These take the place of any earlier ones, but only once all of them have arrived. */
async function choose(chosen) {
  if (!chosen.length) return;
  const large = chosen.find((file) => file.size > start.most_bytes);
  if (large) return showProblem(`${large.name} is past the page's limit of ${start.most_bytes / 2 ** 30} GiB a file. Zip it, or use the command line.`);
  showProblem();
  $("main").setAttribute("aria-busy", "true");
  const arrived = [];
  for (const file of chosen) {
    const reply = await upload(file, (share) => showProgress(`Copying ${file.name}`, (arrived.length + share) / chosen.length));
    if (reply.error) {
      post("/uploads/remove", { files: arrived.map(({ token }) => token) }).catch(() => {});
      $("main").removeAttribute("aria-busy");
      showProgress();
      return showProblem(reply.error);
    }
    arrived.push(reply);
  }
  showProgress();
  if (files.length) forget(files);
  [files, isNew] = [arrived, true];
  showResult();
  showCommand();
  listFiles();
  refresh();
}

let choosing = Promise.resolve();
const chooseInTurn = (list) => {
  const chosen = [...list];
  choosing = choosing.then(() => choose(chosen));
};

$("#chooser").addEventListener("change", ({ target }) => {
  chooseInTurn(target.files);
  target.value = "";
});
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    $("#drop").classList.toggle("over", name === "dragover");
    if (name === "drop") chooseInTurn(event.dataTransfer.files);
  });
}
addEventListener("pagehide", () => kept.set("files", { files, overrides, isNew, assumed, trunks, values: form.values }));
for (const button of $$("[data-download]")) {
  button.onclick = async () => showProblem(await download(button, "files", { ...body(), download: button.dataset.download }));
}
if (files.length) {
  listFiles();
  refresh();
}
