// Comforts only: every page also works without this script.
const one = (selector) => document.querySelector(selector);
const all = (selector) => document.querySelectorAll(selector);

function showLocalTimes() {
  for (const time of all("time")) {
    time.textContent = new Date(time.dateTime).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  }
}

function acceptDrops(zone) {
  const input = zone.querySelector("input");
  // A file over the limit is refused here, before it has crossed a slow link.
  input.addEventListener("change", () => {
    const limit = Number(input.form.dataset.maxBytes);
    const tooLarge = input.files[0]?.size > limit;
    input.setCustomValidity(tooLarge ? `This is over ${limit / 1e6} MB. Split it, or remove unused columns.` : "");
  });
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    if (!event.dataTransfer.files.length || (event.target.type === "file" && event.target !== input)) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
    if (!input.form.querySelector("details[open]")) input.form.requestSubmit();
  });
}

function showWhenBusy(form) {
  const button = form.querySelector("button.primary") ?? form.querySelector("button");
  if (!button) return;
  const label = button.textContent;
  form.addEventListener("submit", ({ submitter }) => {
    if (!submitter?.name) Object.assign(button, { disabled: true, textContent: form.dataset.busy });
  });
  addEventListener("pageshow", () => Object.assign(button, { disabled: false, textContent: label }));
}

async function followJob(card) {
  const [stage, bar] = [one("#stage"), card.querySelector("progress")];
  for (let wait = 400; ; wait = Math.min(1.1 * wait, 3000)) {
    await new Promise((resume) => setTimeout(resume, wait));
    try {
      const answer = await fetch(card.dataset.job);
      if (answer.status >= 500) throw new Error();
      const { status, progress } = await answer.json();
      if (status !== "queued" && status !== "running") return location.reload();
      const name = progress.stage || (status === "queued" ? "Waiting for its turn" : "Starting");
      const text = progress.total ? `${name}: ${progress.done} of ${progress.total}` : name;
      if (stage.textContent !== text) stage.textContent = text;
      if (progress.total) Object.assign(bar, { max: progress.total, value: progress.done });
      else bar.removeAttribute("value");
    } catch {
      stage.textContent = "The server cannot be reached. Still trying; the run is not lost.";
    }
  }
}

function rankOnChange(form) {
  let pending, timer;
  async function rank() {
    clearTimeout(timer);
    if (!form.checkValidity()) return;
    pending?.abort();
    const { signal } = (pending = new AbortController());
    const address = "?" + new URLSearchParams(new FormData(form));
    const setBusy = (ariaBusy) => {
      all("[data-live]").forEach((part) => Object.assign(part, { ariaBusy }));
      form.querySelector("button").textContent = ariaBusy === "true" ? "Ranking…" : "Rank again";
    };
    const showOnly = (notice) => {
      one("#answer").replaceChildren(notice);
      one("#result").replaceChildren();
    };
    setBusy("true");
    try {
      const answer = await fetch(address, { signal, headers: { Accept: "text/html" } });
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      // Figures for the old assumptions must not stay under the new ones.
      if (answer.ok) {
        for (const part of all("[data-live]")) part.replaceChildren(...page.getElementById(part.id).children);
        history.replaceState(null, "", address);
      } else showOnly(page.querySelector("[role=alert]"));
      one("#said").textContent = one("#answer dd")?.textContent ?? "";
      makeSortable();
      document.dispatchEvent(new Event("reranked"));
    } catch {
      if (signal.aborted) return;
      showOnly("The server cannot be reached. Press Rank again to retry.");
    }
    setBusy("false");
  }
  form.addEventListener("input", () => {
    clearTimeout(timer);
    // A long ranking takes too long to follow each keystroke.
    if ("asTyped" in form.dataset) timer = setTimeout(rank, 300);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    rank();
  });
}

function showChosenValues(form) {
  const samples = JSON.parse(form.dataset.samples);
  form.addEventListener("change", ({ target }) => {
    if (!target.name.startsWith("column.")) return;
    document.getElementById(target.getAttribute("aria-describedby")).textContent = samples[target.value] ?? "";
  });
}

function showChosenHint(select) {
  const hint = document.getElementById(select.getAttribute("aria-describedby"));
  select.addEventListener("change", () => (hint.textContent = JSON.parse(select.dataset.hints)[select.selectedIndex]));
}

// A community is a census or has a size of its own, never both.
function keepCensusApart(table) {
  table.addEventListener("input", ({ target }) => {
    const [census, size] = ["census", "customers"].map((name) => target.closest("tr").querySelector(`[name$=${name}]`));
    if (target === size && census) census.checked = false;
    if (target === census && census.checked) size.value = "";
  });
}

function findOnEnter(finder) {
  finder.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    finder.querySelector("button").click();
  });
}

function openLinkedDetails() {
  const target = document.getElementById(location.hash.slice(1));
  if (!target?.closest("details")) return;
  target.closest("details").open = true;
  target.scrollIntoView();
}

makeSortable();
showLocalTimes();
openLinkedDetails();
addEventListener("hashchange", openLinkedDetails);
all(".drop").forEach(acceptDrops);
all("form[data-busy]").forEach(showWhenBusy);
all("[data-job]").forEach(followJob);
all("[data-samples]").forEach(showChosenValues);
all("[data-hints]").forEach(showChosenHint);
all(".villages").forEach(keepCensusApart);
all(".finder").forEach(findOnEnter);
all("#what-if").forEach(rankOnChange);
