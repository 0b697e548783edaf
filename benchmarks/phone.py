"""Time each page of a built site on a phone's slow connection, beside two baselines and the target.

Usage: python benchmarks/phone.py [SITE [PAGE ...]], where a page is a name such as book/ledger.
"""

import contextlib
import functools
import gzip
import html
import http.server
import statistics
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Error, sync_playwright

from lakevic.site.exports.printing import require_browser
from lakevic.site.pages import contents

ROOT = Path(__file__).resolve().parent.parent
TARGET_SECONDS = 3.0
REPEATS = 3
SLOW = {"offline": False, "latency": 150, "downloadThroughput": 1.6e6 / 8, "uploadThroughput": 750e3 / 8}
PHONE = {"viewport": {"width": 375, "height": 700}, "is_mobile": True, "has_touch": True}
# A frame's callback runs before its layout, so the second marks when the first was drawn.
WATCH = """
window.seen = {};
const drawn = (name) => requestAnimationFrame(() => setTimeout(() => (seen[name] ??= performance.now())));
document.addEventListener("readystatechange", () => drawn("whole"));
addEventListener("load", () => document.fonts.ready.then(() => drawn("loaded")));
const filters = document.getElementsByClassName("ledger-filters");
new MutationObserver(() => filters[0]?.hidden === false && !seen.filters && drawn("filters"))
    .observe(document, {subtree: true, childList: true, attributeFilter: ["hidden"]});
new PerformanceObserver((list) => list.getEntriesByName("first-contentful-paint")
    .forEach((paint) => (seen.first = paint.startTime))).observe({type: "paint", buffered: true});
"""
RECEIVED = """["navigation", "resource"].flatMap((kind) => performance.getEntriesByType(kind))
    .reduce((sum, entry) => sum + entry.transferSize, 0)"""


class Host(http.server.SimpleHTTPRequestHandler):
    """Serves a site as GitHub Pages does: under a sub-path, with text compressed, on open connections."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    plain = b""

    def do_GET(self) -> None:
        path = Path(self.translate_path(self.path.removeprefix("/site")))
        if self.path != "/plain.html" and not path.is_file():
            self.send_error(404)
            return
        kind, body = self.guess_type(path), path.read_bytes() if path.is_file() else self.plain
        self.send_response(200)
        self.send_header("Content-Type", kind)
        if kind.startswith("text/") or kind.endswith(("javascript", "json", "xml")):
            body = compressed(body)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: Any) -> None:
        """Keep the table clean."""


@functools.cache
def compressed(body: bytes) -> bytes:
    return gzip.compress(body, 5)


@contextlib.contextmanager
def hosted(site: Path) -> Iterator[str]:
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Host, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def visit(browser: Browser, url: str, *, slow: bool) -> tuple[dict[str, float], str]:
    """The seconds to each stage of a first visit, its kilobytes and CPU time, and the page's text."""
    with browser.new_context(**PHONE) as context:
        page = context.new_page()
        page.add_init_script(WATCH)
        tools = context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        if slow:
            tools.send("Network.enable")
            tools.send("Network.emulateNetworkConditions", SLOW)
        awaited = set()
        page.on("request", lambda request: awaited.add(request.url))
        page.on("requestfinished", lambda request: awaited.discard(request.url))
        try:
            if not page.goto(url, timeout=60_000).ok:
                sys.exit(f"The site has no page {url.partition('/site/')[2]}.")
            page.wait_for_function("seen.first && seen.whole && seen.loaded", timeout=60_000)
        except Error:
            sys.exit(f"{url} did not finish loading. Still awaited: {', '.join(awaited) or 'no file'}.")
        seen = {name: time / 1000 for name, time in page.evaluate("seen").items()}
        seen |= {"whole": max(seen["whole"], seen["first"]), "kB": page.evaluate(RECEIVED) / 1000}
        metrics = {
            metric["name"]: metric["value"] for metric in tools.send("Performance.getMetrics")["metrics"]
        }
        seen["CPU"] = metrics["TaskDuration"]
        return seen, page.inner_text("body")


def main(arguments: list[str]) -> int:
    site = Path(arguments[0]) if arguments else ROOT / "_build" / "html"
    if not (site / "index.html").exists():
        sys.exit(f"There is no site in {site}: run `make book`.")
    names = arguments[1:] or [*contents.page_names(ROOT), "search"]
    print(f"{'':36}{'at 1.6 Mbit/s, seconds to':^42}{'':13}{'whole text, baselines':>24}")
    columns = "".join(f"{name:>11}" for name in ("first text", "whole text", "filters", "all files"))
    print(f"{'page':34}{columns}{'kB':>7}{'CPU':>6}{'plain page':>12}{'unthrottled':>12}")
    slowest = 0.0
    with (
        hosted(site) as host,
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=require_browser()) as browser,
    ):
        for name in names:
            fast, text = visit(browser, f"{host}/site/{name}.html", slow=False)
            Host.plain = f'<!doctype html><meta charset="utf-8"><p>{html.escape(text)}'.encode()
            plain, _ = visit(browser, f"{host}/plain.html", slow=True)
            visits = [visit(browser, f"{host}/site/{name}.html", slow=True)[0] for _ in range(REPEATS)]
            slow = {stage: statistics.median(each[stage] for each in visits) for stage in visits[0]}
            stages = ("first", "whole", "filters", "loaded")
            times = "".join(f"{slow[stage]:11.1f}" if stage in slow else " " * 11 for stage in stages)
            baselines = f"{plain['whole']:12.1f}{fast['whole']:12.1f}"
            print(f"{name:34}{times}{slow['kB']:7.0f}{slow['CPU']:6.1f}{baselines}", flush=True)
            slowest = max(slowest, slow["whole"], slow.get("filters", 0))
    print(f"The slowest text or filters took {slowest:.1f} s; the target is {TARGET_SECONDS:.0f} s.")
    return int(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
