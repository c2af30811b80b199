"use strict";
const $ = id => document.getElementById(id);
const items = $("data").textContent.trim().split("\n").map(line => JSON.parse(line));
const header = items[0], { problem, outline, failures } = items[items.length - 1];
const entries = items.filter(item => item.entry);
const groups = items.filter(item => item.group).map(item => item.group);
const states = items.filter(item => item.evaluate);
const pictures = new Map(items.filter(item => item.picture).map(item => [item.picture.name, item.picture.png]));
let index = 0, width = 80;

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function withPictures(text) {
  return text.split(/(#<image\d+:-?\d+x-?\d+>)/).map(part => pictures.has(part)
    ? Object.assign(element("img", ""), { src: `data:image/png;base64,${pictures.get(part)}`, alt: part, title: part })
    : part);
}

// A token is a letter for its kind and then its text; see `coded` in html.rs.
const split = text => text ? text.split("\t") : [];
const isMark = token => "[]".includes(token[0]);
const endsItem = token => !"('[]".includes(token[0]);
const size = token => isMark(token) ? 0 : token.length - 1;

// The tokens with spaces and line breaks among them, by the same rules as in layout.rs.
function layOut(tokens, width) {
  const offsets = [], ends = tokens.map((_, at) => at), open = [], pieces = [], lists = [];
  let offset = 0, afterItem = false, column = 0, rows = 1, atItem = true;
  tokens.forEach((token, at) => {
    offsets.push(offset += afterItem && !")[]".includes(token[0]));
    offset += size(token);
    if (token[0] === "(") open.push(at);
    if (token[0] === ")" && open.length) ends[open.pop()] = at;
    afterItem = endsItem(token) || (afterItem && isMark(token));
  });
  for (let at = tokens.length - 2; at >= 0; at--) if ("'[".includes(tokens[at][0])) ends[at] = ends[at + 1];
  const flat = at => offsets[ends[at]] - offsets[at] + size(tokens[ends[at]]);
  const breakLine = indent => { rows++; pieces.push(" \n" + " ".repeat(column = Math.min(indent, width >> 1))); };
  const arrange = at => {
    const head = tokens[at + 1] || ")", inside = column + 1, isQuoted = at > 0 && tokens[at - 1][0] === "'";
    const isNamedLet = head === "1let" && endsItem(tokens[at + 2]);
    if (column + flat(at) < width) return { onFirstLine: Infinity, indent: inside };
    if (/\d/.test(head[0]) && !isQuoted) return { onFirstLine: Number(head[0]) + 1 + isNamedLet, indent: inside + 1 };
    if (column >= width >> 1 || !tokens.slice(at + 1, ends[at]).some(token => token[0] === "(")) return { isFilled: true, indent: inside };
    return endsItem(head) && !isQuoted && inside + size(head) < width / 3 ? { onFirstLine: 2 } : { onFirstLine: 1, indent: inside + endsItem(head) };
  };
  tokens.forEach((token, at) => {
    const list = lists[lists.length - 1];
    if (atItem && !")]".includes(token[0]) && list && ++list.items > 1) {
      list.indent ??= column + 1;
      const breaks = list.isFilled ? column + 1 + Math.min(flat(at), width >> 1) > width : list.items > list.onFirstLine && tokens[at - 1][0] !== "l";
      if (breaks) breakLine(list.indent); else { pieces.push("  "); column++; }
    }
    if (token[0] === ")" && lists.pop() && column >= width) breakLine(list.indent ?? 0);
    if (token[0] === "(") lists.push({ ...arrange(at), items: 0 });
    if (token[0] !== "]") atItem = !"'[".includes(token[0]);
    pieces.push(token);
    column += size(token);
  });
  return { pieces, rows };
}

function folded(tokens, folds, lastReason) {
  const parts = [];
  let copied = 0;
  for (const [start, end, reason, standIn] of folds) {
    if (reason > lastReason || start < copied) continue;
    parts.push(tokens.slice(copied, start), split(standIn));
    copied = end;
  }
  return [...parts, tokens.slice(copied)].flat();
}

// How many letters fit across a pane.
function columns() {
  const ruler = element("pre", "", element("span", "", "x".repeat(50)));
  $("evaluate").append(ruler);
  const count = Math.floor(50 * $("evaluate").clientWidth / ruler.firstChild.getBoundingClientRect().width);
  ruler.remove();
  return Math.max(20, count - 1 || 80);
}

// An object has one colour wherever it is mentioned, and a screen reader is told where the redex is.
function draw(pre, pieces) {
  let inRedex = null, inResult = false;
  for (const piece of pieces) {
    const kind = /\d/.test(piece[0]) ? "k" : piece[0], text = piece.slice(1);
    if (piece === "[x") pre.append(element("span", "spoken", " redex: "), inRedex = element("mark", ""));
    if (piece === "]x") { pre.append(element("span", "spoken", " end of redex ")); inRedex = null; }
    if (isMark(piece)) { inResult = text === "r" ? kind === "[" : inResult; continue; }
    const span = element("span", `${"kcof".includes(kind) ? kind : ""} ${inResult ? "r" : ""}`, ...(kind === "p" ? withPictures(text) : [text]));
    if (kind === "o") span.style.color = `hsl(${(text.replace(/\D/g, "") * 137 + (text[1] === "p" ? 270 : 70)) % 360} 75% var(--lightness))`;
    (inRedex || pre).append(span);
  }
}

// With no more folds than it takes to fit in so many rows. A tap on a fold shows the whole.
function term([text, ...folds], mostRows = 14) {
  const pre = element("pre", ""), tokens = split(text);
  let laid = layOut(tokens, width);
  for (let reason = 0; reason < 4 && folds.length && laid.rows > mostRows; reason++) laid = layOut(folded(tokens, folds, reason), width);
  const firstBreak = mostRows === 1 ? laid.pieces.findIndex(piece => piece[1] === "\n") : -1;
  draw(pre, firstBreak < 0 ? laid.pieces : oneLine(tokens));
  pre.onclick = event => {
    if (!event.target.classList.contains("f")) return;
    pre.replaceChildren();
    draw(pre, layOut(tokens, width).pieces);
  };
  return pre;
}

function oneLine(tokens) {
  let used = 0;
  return [...layOut(tokens, 1e9).pieces.filter(piece => (used += size(piece)) < width - 2), "f…"];
}

function entry(listed) {
  const [number, remark, garbage] = Array.isArray(listed) ? listed : [listed, "", false];
  const pre = term(entries[number].entry, entries[number].procedure ? 1 : 4), words = [remark, garbage && "garbage"].filter(Boolean).join(", ");
  if (words) pre.append(element("span", "remark", `${pre.textContent.length + words.length + 4 > width ? "\n" : ""}  ; ${words}`));
  pre.className = [garbage && "garbage", remark && "touched"].filter(Boolean).join(" ");
  return pre;
}

// Garbage that the last step left alone is folded to a count.
function store(listed) {
  const isIdle = item => Array.isArray(item) && item[2] && !item[1], idle = listed.filter(isIdle);
  const details = element("details", "", element("summary", "", `${idle.length} garbage`));
  details.ontoggle = () => details.replaceChildren(details.firstChild, ...idle.map(entry));
  return [...listed.filter(item => !isIdle(item)).map(entry), ...(idle.length ? [details] : [])];
}

function source([file, start, end]) {
  let offset = 0;
  return header.files[file].text.replace(/\n$/, "").split("\n").map((text, at) => {
    const [from, to] = [start, end].map(place => Math.max(0, Math.min(text.length, place - offset)));
    offset += text.length + 1;
    const line = element("span", "", text.slice(0, from), from < to ? element("mark", "", text.slice(from, to)) : "", text.slice(to), "\n");
    line.dataset.line = at + 1;
    return line;
  });
}

// The groups are rktstep's own SVG, in which the user's text is escaped.
function diagram([across, down, undrawn, ...numbers]) {
  const svg = $("diagram").firstChild, scale = Math.max(0.7, Math.min(1, $("diagram").clientWidth / across));
  svg.innerHTML = numbers.map(number => groups[number]).join("");
  for (const [name, value] of Object.entries({ viewBox: `0 0 ${across} ${down}`, width: across * scale, height: down * scale })) svg.setAttribute(name, value);
  $("undrawn").textContent = undrawn ? `(${undrawn} more are not drawn)` : "";
}

const indexOf = step => states.findIndex(state => state.step >= step);
const troubles = [...failures.map(failure => indexOf(failure.start)), ...(problem?.startsWith("Error") ? [states.length - 1] : [])];

function fill(id, children, anchor) {
  const pane = $(id);
  pane.replaceChildren();
  children.forEach(child => pane.append(child));
  const target = anchor && pane.querySelector(anchor);
  if (target) pane.scrollTo(target.offsetLeft + 80 > pane.clientWidth ? target.offsetLeft - 60 : 0, target.offsetTop - pane.clientHeight / 3);
}

function show(wanted) {
  index = Math.max(0, Math.min(states.length - 1, wanted));
  const state = states[index], before = states[index - 1], isLast = index === states.length - 1;
  width = columns();
  fill("evaluate", state.evaluate.map(form => term(form)), "mark, .r");
  diagram(state.diagram);
  fill("objects", store(state.objects), ".touched");
  fill("defined", store(state.defined), ".touched");
  fill("threads", state.threads.flatMap(([status, forms]) => [element("pre", "remark", status), ...forms.map(form => term(form))]));
  const printed = states.slice(0, isLast ? index + 1 : index).flatMap(earlier => earlier.output);
  fill("output", printed.map(([text, isError]) => element("span", isError ? "bad" : "", ...(isError ? withPictures(text) : [text]))), ":last-child");
  const [file] = state.span || [0];
  fill("source", source(state.span || [0, 0, 0]), "mark");
  const current = Math.max(...outline.map(([, , start]) => start !== null && start <= state.step ? start : -1));
  outline.forEach(([, , start], at) => $("outline").children[at].className = start === current ? "here" : "");
  $("file").textContent = file ? header.files[file].name : "";
  $("depth").textContent = state.depth ? `(depth ${state.depth})` : "";
  const collected = state.collected ? ` Garbage collected: ${state.collected}.` : "";
  $("before").textContent = before && before.step === state.step - 1 ? `Last: ${before.next}${collected}` : "The marked part is what changes next.";
  $("after").textContent = state.next ? `Next: ${state.next}` : problem || "The program has finished.";
  $("after").className = !state.next && problem ? "bad" : "";
  $("note").textContent = header.notes.notes[state.step] || (header.notes.bookmarks.includes(state.step) ? "Bookmarked" : "");
  $("note").hidden = !$("note").textContent;
  const position = `step ${state.step} of ${states[states.length - 1].step}`;
  $("spoken").textContent = `${position}: ${$("evaluate").textContent.slice(0, 300)}`;
  Object.assign($("link"), { textContent: position, href: `#${state.step}` });
  $("slider").value = index;
  $("slider").setAttribute("aria-valuetext", position);
  for (const id of ["first", "back"]) $(id).setAttribute("aria-disabled", index === 0);
  for (const id of ["forward", "last"]) $(id).setAttribute("aria-disabled", isLast);
}

function go(wanted) {
  show(wanted);
  // Some browsers refuse this when it is done too often, and the link beside the slider is right anyway.
  try { history.replaceState(null, "", `#${states[index].step}`); } catch { }
}

function follow() {
  const step = Number((location.hash.match(/\d+/) || [header.notes.position])[0]);
  const found = states.findIndex(state => state.step >= step);
  show(found < 0 ? states.length : found);
}

document.title = `${header.files[0].name}: rktstep`;
$("name").textContent = header.files[0].name;
$("about").textContent = `${header.language}, ${header.model} model`;
const marked = [...new Set([...header.notes.bookmarks, ...Object.keys(header.notes.notes).map(Number)])].sort((a, b) => a - b);
fill("marks", marked.map(step => element("li", "", Object.assign(element("a", "", `step ${step}`), { href: `#${step}` }), ` ${header.notes.notes[step] || ""}`)));
fill("outline", outline.map(([line, text, start, verdict]) => element("li", "", element("span", "remark", String(line).padStart(3, "\u00a0")),
  start === null ? element("span", "", text) : Object.assign(element("a", "", text), { href: `#${start}` }),
  element("span", verdict.startsWith("✓") ? "good" : "bad", verdict))));
for (const at of new Set(troubles)) $("track").appendChild(element("i", "", "✗")).style.left = `${100 * at / Math.max(1, states.length - 1)}%`;
$("failure").hidden = !troubles.length;
$("diagram").parentNode.hidden = !states.some(state => state.diagram.length > 3);
$("marks").parentNode.hidden = !marked.length;
for (const id of ["objects", "defined", "threads", "output"]) $(id).parentNode.hidden = !states.some(state => state[id].length);

if (states.length) {
  const moves = { first: () => 0, back: () => index - 1, forward: () => index + 1, last: () => states.length,
    failure: () => troubles.find(at => at > index) ?? troubles[0] ?? index };
  const keys = { Home: "first", ArrowLeft: "back", ArrowRight: "forward", End: "last", "!": "failure" };
  for (const [id, move] of Object.entries(moves)) $(id).onclick = () => go(move());
  $("slider").max = states.length - 1;
  $("slider").oninput = () => go(Number($("slider").value));
  addEventListener("keydown", event => {
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey || (event.shiftKey && event.key !== "!")) return;
    event.preventDefault();
    go(moves[keys[event.key]]());
  });
  addEventListener("hashchange", follow);
  addEventListener("resize", () => width !== columns() && show(index));
  follow();
} else {
  $("after").textContent = problem || "There are no such steps.";
}
