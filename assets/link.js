// The browser's half of kposterior_dashboard/page/link.py. It fills in page.html by these attributes:
//   data-text="name"         shows the value as text (a list becomes list items), and hides while it is empty
//   data-when="name=value"   is shown only while the value is that one; data-when="name", while there is any
//   data-slot="name"         holds the server's HTML of that name, and is where the commands inside it are sent to
//   data-send="name"         sends the command, with a button's data-value or a control's own value;
//                            aria-pressed follows the value of that name
//   data-holds="edition"     on a text box: its slot stands still while it is in use, and the server is told at what
// Each of FLAGS is also set on <html>, for the stylesheet.

const FLAGS = ["status", "grade", "checks", "activity", "frame", "tab", "play", "busy", "showing", "uploaded", "enlarged", "spotlight"]
const TOKEN = "kposterior-visit"

const all = (selector) => document.querySelectorAll(selector)
const root = document.documentElement
const slotOf = (element) => element.closest("[data-slot]")?.dataset.slot ?? ""

function setText(element, value) {
  element.hidden = !value.length
  if (Array.isArray(value)) {
    element.replaceChildren(...value.map((text) => Object.assign(document.createElement("li"), {textContent: text})))
  } else {
    element.textContent = value
  }
}

function show(name, value) {
  all(`[data-text="${name}"]`).forEach((element) => setText(element, value))
  all(`[data-when="${name}"]`).forEach((element) => { element.hidden = !value })
  all(`[data-when^="${name}="]`).forEach((element) => { element.hidden = element.dataset.when !== `${name}=${value}` })
  all(`[data-send="${name}"][aria-pressed]`).forEach((button) => { button.ariaPressed = button.dataset.value === value })
  if (FLAGS.includes(name)) value ? (root.dataset[name] = value) : delete root.dataset[name]
  if (name === "title") document.title = `${value} · kposterior`
}

// Another network or another step of a lesson is a new entry in the history; any other change amends the entry.
const whereabouts = {}
function followAddress(news) {
  if (!("address" in news || "place" in news)) return
  const {address, place} = {...whereabouts, ...news}
  const arrived = whereabouts.place !== undefined && place !== whereabouts.place
  // An address that was on its way when Back was pressed amends the wrong entry. The answer to Back puts that right.
  const moved = arrived && !whereabouts.returning && place !== history.state?.place
  if (arrived) whereabouts.returning = false
  if (arrived && held) document.activeElement.blur()
  Object.assign(whereabouts, {address, place})
  history[moved ? "pushState" : "replaceState"]({...history.state, place}, "", `?${address}`)
}

function download({name, data}) {
  const href = URL.createObjectURL(new Blob([data]))
  Object.assign(document.createElement("a"), {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

function toggleTheme() {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark"
  remember("localStorage", "kposterior-theme", root.dataset.theme)
  return root.dataset.theme === "dark"
}

function listenToButtons(send) {
  document.addEventListener("click", ({target}) => {
    const button = target.closest("[data-send]:not(input, select)")
    if (!button) return
    send(button.dataset.send, button.dataset.value, slotOf(button))
    button.closest("[popover]")?.hidePopover()
    if (button.dataset.reveal) document.getElementById(button.dataset.reveal).scrollIntoView()
  })
  document.getElementById("theme").addEventListener("click", () => send("dark", toggleTheme()))
  listenToKeys(send, slotOf)
  addEventListener("popstate", ({state}) => {
    if (!state?.place) return
    if (held) document.activeElement.blur()
    whereabouts.returning = true
    send("back", {address: location.search.slice(1), place: state.place})
  })
  const measure = () => root.style.setProperty("--verdict", `${document.getElementById("answer").offsetHeight}px`)
  new ResizeObserver(measure).observe(document.getElementById("answer"))
  all("details[data-open]").forEach((details) => {
    const report = () => details.open && send("open", details.dataset.open)
    details.addEventListener("toggle", report)
    report()
  })
  const watcher = new IntersectionObserver((entries) => send("drawer", entries.at(-1).isIntersecting), {threshold: 0.1})
  watcher.observe(document.getElementById("drawer"))
}

function listenForHolds(send) {
  const hold = ({target: box}) => {
    if (!box.dataset?.holds || held?.box === box) return
    holdSlot(slotOf(box), box)
    send("hold", box.dataset.holds, slotOf(box))
  }
  document.addEventListener("focusin", (event) => (held || root.dataset.activity === "running") && hold(event))
  document.addEventListener("input", hold)
  addEventListener("beforeunload", () => held?.box.blur())
  // Not at once, since the focus may be on its way to another row, which has to be the one that was aimed at.
  const release = ({target}) => setTimeout(() => held?.box === target && releaseSlot())
  for (const name of ["change", "focusout"]) document.addEventListener(name, release)
}

// Returns what to call after each message. The controls follow the server only once it has heard their last use.
function listenToControls(post) {
  let count = 0, typedIn = null
  for (const name of ["input", "change"]) {
    document.addEventListener(name, ({target: control}) => {
      if (!control.dataset.send) return
      const waits = control.type === "text" || control.type === "number"
      typedIn = waits && name === "input" ? control : null
      if (waits !== (name === "change")) return
      const value = control.type === "checkbox" ? String(control.checked) : control.value
      post({slot: slotOf(control), command: control.dataset.send, value, count: ++count})
    })
  }
  return (heard) => heard === count && settleControls(typedIn === document.activeElement ? typedIn : null)
}

const connected = watchFirstConnection()

// Called by link.py's component, once Bokeh has made it.
async function connect(model, page) {
  if (root.dataset.linked) return
  root.dataset.linked = true
  connected()
  page.on_event("connection_lost", () => setTimeout(connectionLost, 500))
  // Panel drops whatever the server changes before the document is ready.
  await new Promise((resolve) => (page.is_idle ? resolve() : page.idle.connect(resolve)))

  const post = (message) => model.send_msg(message)
  const send = (command, value = null, slot = "") => post({slot, command, value})
  const sendChunk = offerUploads((command, value) => send(command, value, "upload"))
  const settle = listenToControls(post)
  let heard = 0
  model.on("msg:custom", (message) => {
    if (message.token) remember("sessionStorage", TOKEN, message.token)
    if (message.download) download(message.download)
    if (message.wanted) sendChunk(message.wanted)
    for (const [name, html] of Object.entries(message.html ?? {})) fillSlot(name, html)
    for (const [name, value] of Object.entries(message.show ?? {})) show(name, value)
    followAddress(message.show ?? {})
    heard = message.show?.heard ?? heard
    settle(heard)
    // A hidden tab gets no animation frames, and so asks for no pictures.
    if (message.show?.frame) requestAnimationFrame(() => setTimeout(send, 0, "drawn", message.show.frame))
  })
  send("hello", {
    token: recall("sessionStorage", TOKEN) ?? "",
    address: location.search.slice(1),
    place: history.state?.place ?? "",
    dark: root.dataset.theme === "dark",
  })
  listenToButtons(send)
  listenForHolds(send)
}
