// The page holds the files and the fields, and sends them whole with each request.
// Text from a file enters the page as textContent, or as HTML that the server has escaped.

const limits = document.body.dataset;
const narrow = matchMedia("(max-width: 520px)");
const TYPING_MS = 450;
let lists = 0;

async function request(path, body) {
  const options = body && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ ...body, narrow: narrow.matches }),
  };
  try {
    const response = await fetch(`/api/${path}`, options);
    const name = response.headers.get("Content-Disposition")?.split("UTF-8''")[1];
    return name ? { name: decodeURIComponent(name), blob: await response.blob() } : await response.json();
  } catch {
    return { error: "onesun does not answer. Is `onesun serve` still running?" };
  }
}

function encoded(file) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(file.size ? reader.result.split("base64,").pop() : "");
    reader.onerror = () => resolve(null);
    reader.readAsDataURL(file);
  });
}

const valuesOf = (form) => Object.fromEntries(new FormData(form));

function say(element, message) {
  element.textContent = message ?? "";
  element.hidden = !message;
}

function mark(form, key) {
  for (const control of form.elements) {
    control.removeAttribute("aria-invalid");
    if (key && control.name === key) {
      control.setAttribute("aria-invalid", "true");
      control.closest("details")?.setAttribute("open", "");
    }
  }
}

function offerColumns(form, names) {
  form.querySelector("datalist")?.remove();
  const list = Object.assign(document.createElement("datalist"), { id: `columns-${++lists}` });
  list.append(...[...new Set(names)].map((name) => new Option(name)));
  form.append(list);
  for (const input of form.querySelectorAll("[data-offers=columns]")) input.setAttribute("list", list.id);
}

// Shows only the answer to the latest question, and marks what is on show as stale until then.
class Panel {
  constructor(element) {
    this.element = element;
    this.error = element.querySelector(".error");
    this.report = element.querySelector(".report");
    this.turn = 0;
  }

  refresh(wait = 0) {
    const turn = ++this.turn;
    this.busy(true);
    clearTimeout(this.timer);
    this.timer = setTimeout(async () => {
      // One question at a time, so that the server never has a queue of stale ones.
      await this.asking;
      if (turn !== this.turn) return;
      const answer = await (this.asking = this.ask());
      if (turn !== this.turn) return;
      this.show(answer);
      this.busy(false);
    }, wait);
  }

  busy(state) {
    this.element.setAttribute("aria-busy", state);
  }

  show(answer) {
    say(this.error, answer.error);
    this.report.innerHTML = answer.html ?? "";
  }
}

class Card extends Panel {
  constructor(task, name, data) {
    super(task.element.querySelector("template.card").content.firstElementChild.cloneNode(true));
    Object.assign(this, { task, name, data, role: "", kind: "", setAside: {} });
    this.form = this.element.querySelector(".settings");
    this.roles = this.element.querySelector(".role");
    this.element.querySelector("h2").textContent = name;
    this.element.querySelector(".remove").onclick = () => task.remove([this]);
    this.roles.onchange = () => task.give(this, this.roles.value);
    this.form.onsubmit = (event) => event.preventDefault();
    this.form.oninput = () => {
      this.refresh(TYPING_MS);
      task.refresh(TYPING_MS);
    };
  }

  get sent() {
    return { name: this.name, data: this.data, role: this.role, settings: valuesOf(this.form) };
  }

  // Returns whether the file must now be read in another way.
  take(role) {
    this.roles.value = this.role = role;
    const { kind, spare } = this.roles.selectedOptions[0].dataset;
    const changed = kind !== this.kind;
    if (changed) {
      // What was typed for another kind is set aside, and comes back with that kind.
      this.setAside[this.kind] = [...this.form.children];
      const blank = document.querySelector(`template[data-kind=${kind}]`).content;
      this.form.replaceChildren(...(this.setAside[kind] ?? blank.cloneNode(true).children));
    }
    Object.assign(this, { kind, spare });
    return changed;
  }

  ask() {
    return request(`${this.task.name}/look`, { files: [this.sent] });
  }

  show(answer) {
    super.show(answer);
    this.columns = answer.columns ?? [];
    mark(this.form, answer.field);
    offerColumns(this.form, this.columns);
    const curve = this.form.elements.curve;
    if (curve && answer.curves) {
      const chosen = curve.value;
      const options = answer.curves.map((name, k, all) =>
        all.indexOf(name) === all.lastIndexOf(name) ? new Option(name, name) : new Option(`${k + 1}: ${name}`, k + 1),
      );
      // A curve that was chosen and is gone stays in the list, so that the task refuses it by name.
      if (chosen && !options.some((option) => option.value === chosen)) options.push(new Option(chosen, chosen));
      curve.replaceChildren(curve.options[0], ...options);
      curve.value = chosen;
      curve.closest("label").hidden = options.length < 2;
    }
    for (const input of this.form.querySelectorAll("input")) {
      const stated = !input.value && answer.stated?.[input.name];
      input.dataset.example ??= input.placeholder;
      input.placeholder = stated ? `${stated} (file)` : input.dataset.example;
      input.classList.toggle("stated", Boolean(stated));
    }
  }
}

class Task extends Panel {
  constructor(element) {
    super(element.querySelector(".result"));
    this.result = this.element;
    Object.assign(this, { element, name: element.dataset.task, cards: [], adding: Promise.resolve() });
    this.form = element.querySelector("form.panel");
    this.downloads = element.querySelector(".downloads");
    this.form.onsubmit = (event) => event.preventDefault();
    this.form.oninput = () => this.refresh(TYPING_MS);
    const picker = element.querySelector("input[type=file]");
    element.querySelector(".choose").onclick = () => picker.click();
    picker.onchange = () => {
      this.drop([...picker.files]);
      picker.value = "";
    };
    element.querySelector(".clear").onclick = () => this.remove(this.cards);
    element.querySelector(".onward").onclick = () => this.form.scrollIntoView();
    element.querySelector(".example").onclick = () => this.example();
    for (const button of this.downloads.children) button.onclick = () => this.download(button.dataset.download);
  }

  get sent() {
    return { files: this.cards.filter((card) => card.role).map((card) => card.sent), fields: valuesOf(this.form) };
  }

  drop(files) {
    // One drop after another, so that each sees the roles that the last one gave.
    this.adding = this.adding.then(async () => {
      // No made-up file may become part of a real result.
      this.remove(this.cards.filter((card) => card.example));
      const faults = [];
      const read = [];
      let bytes = this.cards.reduce((sum, card) => sum + card.data.length * 0.75, 0);
      for (const file of files) {
        if (this.cards.length + read.length >= limits.mostFiles) {
          faults.push(`The page takes ${limits.mostFiles} files. For a whole folder, use \`onesun batch\`.`);
          break;
        }
        const data = bytes + file.size > limits.mostBytes ? undefined : await encoded(file);
        if (data === undefined) faults.push(`${file.name} was left out. ${limits.tooLarge}`);
        else if (data === null) faults.push(`${file.name} cannot be opened. Drop files, not folders.`);
        else {
          read.push({ name: file.name, data });
          bytes += file.size;
        }
      }
      say(this.element.querySelector(".dropping"), faults.join(" "));
      await this.add(read);
    });
  }

  example() {
    this.adding = this.adding.then(async () => {
      const answer = await request(`${this.name}/example`);
      say(this.element.querySelector(".dropping"), answer.error);
      if (!this.cards.length) await this.add((answer.files ?? []).map((file) => ({ ...file, example: true })));
    });
  }

  async add(files) {
    const fresh = files.map((file) => this.cardFor(file));
    this.element.querySelector(".files").prepend(...fresh.map((card) => card.element));
    this.element.classList.toggle("filled", this.cards.length > 0);
    this.turn++;
    this.busy(true);
    const taken = new Set();
    for (const card of new Set(fresh)) {
      const known = Boolean(card.role);
      const answer = await request(`${this.name}/look`, { files: [{ name: card.name, data: card.data }] });
      if (!this.cards.includes(card)) continue;
      // Of one drop, the first file keeps a role. It takes it from a file of an earlier drop,
      // unless it may well be no spectrum at all.
      const role = answer.role ?? "unused";
      const held = this.cards.some((other) => other !== card && other.role === role);
      card.take(role);
      if (taken.has(role) || (held && answer.doubtful && card.kind === "spectrum")) card.take(card.spare);
      else this.yieldRole(card);
      taken.add(card.role);
      card.roles.hidden = false;
      for (const [key, value] of Object.entries(card.settings ?? {})) card.form.elements[key].value = value;
      if (known || card.settings || card.role === "unused") card.refresh();
      else {
        card.show(answer);
        card.busy(false);
      }
    }
    this.changed();
  }

  // A file that is here already keeps its card. Under a job, a new one replaces its namesake.
  cardFor({ name, data, settings, example }) {
    const again = this.cards.find((card) => card.dropped === name && card.data === data);
    if (again) return again;
    if (this.cards.some((card) => card.role === "job")) this.remove(this.cards.filter((card) => card.name === name));
    let own = name;
    for (let k = 2; this.cards.some((card) => card.name === own); k++) own = name.replace(/(\.[^.]*)?$/, ` (${k})$1`);
    const card = Object.assign(new Card(this, own, data), { dropped: name, example });
    if (Object.keys(settings ?? {}).length) card.settings = settings;
    card.busy(true);
    card.roles.hidden = true;
    this.cards.push(card);
    return card;
  }

  give(card, role) {
    if (card.take(role)) card.refresh();
    this.yieldRole(card);
    this.changed();
  }

  yieldRole(taker) {
    const shared = taker.role === "unused" || taker.role.startsWith("other_");
    for (const card of shared ? [] : this.cards) {
      if (card !== taker && card.role === taker.role && card.take(card.spare)) card.refresh();
    }
  }

  remove(cards) {
    for (const card of cards) card.element.remove();
    this.cards = this.cards.filter((card) => !cards.includes(card));
    say(this.element.querySelector(".dropping"));
    this.changed();
  }

  changed() {
    const byJob = this.cards.some((card) => card.role === "job");
    this.element.classList.toggle("filled", this.cards.length > 0);
    this.element.classList.toggle("run-by-job", byJob);
    this.form.querySelector(".by-job").hidden = !byJob;
    offerColumns(this.form, this.cards.flatMap((card) => (card.kind === "table" ? (card.columns ?? []) : [])));
    this.refresh();
  }

  ask() {
    return request(this.name, this.sent);
  }

  busy(state) {
    this.result.setAttribute("aria-busy", state);
    for (const button of this.downloads.children) button.disabled = state;
  }

  show(answer) {
    super.show(answer);
    this.downloads.hidden = !answer.html;
    const used = answer.data?.inputs.map((input) => input.file);
    for (const card of this.cards) {
      const use = card.role === "job" ? "the job" : used?.includes(card.name) ? "used by the job" : "not used";
      card.element.querySelector(".use").textContent = used || card.role === "job" ? use : "";
    }
    this.result.querySelector(".waiting").hidden = Boolean(answer.html || answer.error);
    mark(this.form, answer.field);
    const rated = this.cards.find((card) => card.role === "iv");
    if (rated?.error.hidden) mark(rated.form, answer.field);
  }

  async download(kind) {
    const turn = this.turn;
    this.busy(true);
    const answer = await request(this.name, { ...this.sent, download: kind });
    if (turn === this.turn) {
      this.busy(false);
      say(this.error, answer.error);
    }
    if (!answer.blob) return;
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(answer.blob), download: answer.name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }
}

const tasks = [...document.querySelectorAll(".task")].map((element) => new Task(element));
const current = () => tasks.find((task) => `#${task.name}` === location.hash) ?? tasks[0];

function turnTo() {
  for (const task of tasks) task.element.hidden = task !== current();
  for (const link of document.querySelectorAll("nav a")) {
    if (link.hash === `#${current().name}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
}

// Files may be dropped anywhere: a miss would otherwise open the file in place of the page.
function dragged(event) {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  if (event.type === "drop") current().drop([...event.dataTransfer.files]);
}

for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, dragged);
addEventListener("hashchange", turnTo);
turnTo();
