"""Make clicks reach the server in a bunch, as they do from a busy browser, and look at a map's labels."""

from contextlib import contextmanager

HOLD = """() => {
    const send = WebSocket.prototype.send;
    const held = [];
    WebSocket.prototype.send = function (message) { held.push([this, message.slice()]); };
    window.release = (gap) => {
        WebSocket.prototype.send = send;
        for (const [socket, message] of held) {
            socket.send(message);
            for (const sent = performance.now(); performance.now() - sent < gap; );
        }
    };
}"""
FRAME = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
OVERLAPS = """() => {
    const labels = [...document.querySelectorAll('.sfn-map .annotation-text')];
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    return labels.flatMap((label, index) => labels.slice(index + 1)
        .filter((other) => meet(label.getBoundingClientRect(), other.getBoundingClientRect()))
        .map((other) => [label.textContent, other.textContent]));
}"""


@contextmanager
def all_at_once(page, gap):
    """Hold back what the browser sends within the block, and then send it with so many milliseconds between."""
    page.evaluate(HOLD)
    yield
    page.evaluate(FRAME)
    page.evaluate("gap => window.release(gap)", gap)


def overlapping_labels(page):
    """Return the pairs of labels that lie on one another, as the browser has drawn them."""
    return page.evaluate(OVERLAPS)
