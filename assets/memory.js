// What a tab remembers. Where the browser blocks storage, the history entry still carries it through a reload.
function recall(storage, key) {
  try {
    return window[storage].getItem(key) ?? history.state?.[key] ?? null
  } catch {
    return history.state?.[key] ?? null
  }
}

function remember(storage, key, value) {
  try {
    window[storage].setItem(key, value)
  } catch {
    history.replaceState({...history.state, [key]: value}, "")
  }
}
