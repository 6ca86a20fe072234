// Brings a slot into line with the server's HTML.

// Changes only what differs, so that the focus, an open menu and a click under way all survive.
function patch(old, fresh) {
  const wanted = [...fresh.childNodes]
  wanted.forEach((node, place) => {
    const present = old.childNodes[place]
    if (!present) old.append(node)
    else if (present.nodeName !== node.nodeName) present.replaceWith(node)
    else if (present.isEqualNode(node)) return
    else if (present.nodeType === Node.TEXT_NODE) present.data = node.data
    else {
      for (const name of present.getAttributeNames()) {
        if (name !== "open" && !node.hasAttribute(name)) present.removeAttribute(name)
      }
      for (const {name, value} of node.attributes) {
        if (present.getAttribute(name) !== value) present.setAttribute(name, value)
      }
      patch(present, node)
    }
  })
  while (old.childNodes.length > wanted.length) old.lastChild.remove()
}

// A slot stands still while one of its rows is typed in, or another row could slide under the cursor.
let held = null

function holdSlot(name, box) {
  held = {...held, name, box}
  document.querySelector(`[data-slot="${name}"]`).dataset.held = ""
}

function releaseSlot() {
  if (!held) return
  const {name, innerHTML} = held
  held = null
  delete document.querySelector(`[data-slot="${name}"]`).dataset.held
  if (innerHTML !== undefined) fillSlot(name, innerHTML)
}

function fillSlot(name, innerHTML) {
  if (held?.name === name) return Object.assign(held, {innerHTML})
  const slot = document.querySelector(`[data-slot="${name}"]`)
  const marked = slot.querySelector("[aria-current]")?.dataset.value
  patch(slot, Object.assign(document.createElement("div"), {innerHTML}))
  const current = slot.querySelector(".scrolls [aria-current]")
  if (current && current.dataset.value !== marked) {
    const list = current.closest(".scrolls")
    const offset = current.getBoundingClientRect().top - list.getBoundingClientRect().top
    if (offset < 30 || offset > list.clientHeight - 20) list.scrollTop += offset - list.clientHeight / 2
  }
}

// A control that has been used no longer follows its attributes, which hold what the server made of that use.
function settleControls(except) {
  for (const control of document.querySelectorAll("[data-slot] :is(input, select)[data-send]")) {
    if (control === except || control.closest("[data-held]")) continue
    if (control.type === "checkbox") control.checked = control.defaultChecked
    else {
      const value = control.options ? (control.querySelector("[selected]") ?? control.options[0]).value : control.defaultValue
      if (control.value !== value) control.value = value
    }
  }
}
