// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "web/http/http_server.h"
#include "web/site/view.h"

#include <map>

namespace gr::hamnet70::app::web {

/// Serves a view for as long as it lives: the page and its files, /status.json, /metrics, and the
/// page's updates as server-sent events at /live.
class Site
{
public:
    /// Prints the address on standard error.
    Site(Listener listener, std::shared_ptr<View> view);

private:
    HttpReply answer(const HttpRequest& request);
    HttpReply file(const std::string& name, const HttpRequest& request);
    HttpReply live(std::string_view query, bool gzip);

    const std::shared_ptr<View> d_view;
    std::map<std::string, std::string> d_packed_files;
    HttpServer d_server;
};

} // namespace gr::hamnet70::app::web
