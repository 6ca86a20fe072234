// What the page does while it has no websocket. It reloads, which works even if the server has forgotten the session.
const FAILURES = "kposterior-failures"
const SLOW_SECONDS = 20

async function reloadOnceReachable() {
  const answered = await fetch(location.pathname, {method: "HEAD", cache: "no-store"}).catch(() => null)
  if (answered && answered.status < 500) location.reload()
  else setTimeout(reloadOnceReachable, 1000)
}

function connectionLost() {
  show("trouble", "lost")
  reloadOnceReachable()
}

// Returns what to call once the first websocket is open. Bokeh tells only the console if it fails.
function watchFirstConnection() {
  const failures = Number(recall("sessionStorage", FAILURES))
  const explain = () => show("trouble", "unconnected")
  const slow = setTimeout(explain, failures ? 0 : 1000 * SLOW_SECONDS)
  let retry = null
  function failed() {
    explain()
    remember("sessionStorage", FAILURES, failures + 1)
    retry ??= setTimeout(reloadOnceReachable, 1000 * Math.min(2 ** failures, 30))
  }
  const linked = new AbortController()
  window.WebSocket = class extends WebSocket {
    constructor(...parts) {
      super(...parts)
      this.addEventListener("close", failed, {signal: linked.signal})
    }
  }
  return () => {
    linked.abort()
    for (const timer of [slow, retry]) clearTimeout(timer)
    remember("sessionStorage", FAILURES, 0)
    show("trouble", "")
  }
}
