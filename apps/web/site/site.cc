// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/site/site.h"

#include "common/bytes.h"
#include "common/text.h"
#include "service/output.h"
#include "web/http/gzip.h"
#include "web/site/page_files.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::web {
namespace {

/// A page without its spectrum takes no more of a radio link, however many peers there are:
/// larger updates come less often.
constexpr double link_budget_bit_rate = 7000;
/// TCP and IPv6 headers, of a segment and of its acknowledgement.
constexpr size_t segment_overhead_bytes = 144;
constexpr size_t segment_bytes = 1200;

Duration pause_after(size_t bytes, Viewer::Mode mode)
{
    if (mode == Viewer::Mode::spectrum)
        return seconds(0.15);
    const size_t on_the_link = bytes + (1 + bytes / segment_bytes) * segment_overhead_bytes;
    return seconds(std::max(mode == Viewer::Mode::aim ? 0.25 : 1.0,
                            8 * static_cast<double>(on_the_link) / link_budget_bit_rate));
}

std::string query_value(std::string_view query, const std::string& key)
{
    const std::string all = "&" + std::string(query) + "&";
    const size_t start = all.find("&" + key + "=");
    if (start == std::string::npos)
        return "";
    std::string value;
    for (size_t i = start + key.size() + 2; all[i] != '&'; i++) {
        const auto byte = all[i] == '%' ? from_hex(all.substr(i + 1, 2)) : std::nullopt;
        value += byte ? static_cast<char>(byte->front()) : all[i];
        i += byte ? 2 : 0;
    }
    return to_upper(printable(value.substr(0, 64)));
}

std::string to_text(const Json& json)
{
    return json.dump(-1, ' ', true, Json::error_handler_t::replace);
}

HttpReply document(const char* type, std::string text, bool gzip)
{
    return { .type = type, .body = gzip ? Gzip().finish(text) : std::move(text), .gzipped = gzip };
}

const char* type_of(std::string_view name)
{
    return name.ends_with(".html")  ? "text/html; charset=utf-8"
           : name.ends_with(".css") ? "text/css; charset=utf-8"
                                    : "text/javascript; charset=utf-8";
}

Listener announced(Listener listener)
{
    log("The web page is at {}", listener.url());
    return listener;
}

} // namespace

Site::Site(Listener listener, std::shared_ptr<View> view)
    : d_view(std::move(view)),
      d_server(announced(std::move(listener)),
               { .answer = [this](const HttpRequest& request) { return answer(request); },
                 .tick = [this] { d_view->advance(Clock::now()); } })
{
}

HttpReply Site::answer(const HttpRequest& request)
{
    const size_t mark = std::min(request.target.find('?'), request.target.size());
    const std::string path = request.target.substr(0, mark);
    const Time now = Clock::now();
    d_view->advance(now);
    if (path == "/status.json")
        return document("application/json", to_text(d_view->status(now)) + "\n",
                        request.accepts_gzip);
    if (path == "/metrics")
        return document("text/plain; version=0.0.4; charset=utf-8", d_view->metrics(now),
                        request.accepts_gzip);
    if (path == "/live")
        return live(request.target.substr(std::min(mark + 1, request.target.size())),
                    request.accepts_gzip);
    return file(path == "/" ? "index.html" : path.starts_with('/') ? path.substr(1) : "", request);
}

HttpReply Site::file(const std::string& name, const HttpRequest& request)
{
    const auto found = page_files().find(name);
    if (found == page_files().end())
        return { .status = 404, .body = "There are /, /status.json and /metrics.\n" };
    HttpReply reply{ .type = type_of(name),
                     .etag =
                         fmt::format("W/\"{:x}\"", std::hash<std::string_view>()(found->second)) };
    if (request.if_none_match == reply.etag) {
        reply.status = 304;
    } else if (request.accepts_gzip) {
        std::string& packed = d_packed_files[name];
        if (packed.empty())
            packed = Gzip().finish(found->second);
        reply.body = packed;
        reply.gzipped = true;
    } else {
        reply.body = found->second;
    }
    return reply;
}

HttpReply Site::live(std::string_view query, bool gzip)
{
    const std::string mode = query_value(query, "mode");
    Viewer viewer{ .mode = mode == "SPECTRUM" ? Viewer::Mode::spectrum
                           : mode == "AIM"    ? Viewer::Mode::aim
                                              : Viewer::Mode::overview,
                   .selected = query_value(query, "select") };
    const auto packer = gzip ? std::make_shared<Gzip>() : nullptr;
    const auto feed = [this, viewer, packer, is_first = true]() mutable -> FeedPiece {
        const Time now = Clock::now();
        d_view->advance(now);
        std::string event = "data:" + to_text(d_view->update(viewer, now)) + "\n\n";
        if (packer)
            event = packer->add(event);
        // The first update brings the history, which is part of loading the page.
        const Duration pause =
            pause_after(std::exchange(is_first, false) ? 0 : event.size(), viewer.mode);
        return { std::move(event), pause };
    };
    return { .type = "text/event-stream", .gzipped = gzip, .feed = feed };
}

} // namespace gr::hamnet70::app::web
