import re

from playwright.sync_api import expect

expect.set_options(timeout=60_000)


def amount(locator):
    return round(100 * float(re.sub(r"[^\d.]", "", locator.inner_text())))


def log_in(page, site, *arguments):
    site.up(*arguments)
    page.goto(site.address)
    page.get_by_label("User name").fill("admin")
    page.get_by_label("Password").fill(re.search(r"Password: (\S+)", site.output)[1])
    page.get_by_role("button", name="Log in").click()
    expect(page.locator(".pin.depot")).to_have_count(3 if arguments else 0)
