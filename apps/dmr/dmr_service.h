// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/dashboard_feed.h"
#include "dmr/dmr_log.h"
#include "io/net/dashboard_socket.h"
#include "io/net/homebrew_sockets.h"
#include "io/net/link_socket.h"
#include "web/dmr/dmr_view.h"

#include <optional>
#include <vector>

namespace gr::hamnet70::app {

/// A DMR server with its sockets and outputs. It has the classes behind the DMR blocks in one
/// thread: passing messages between blocks would cost more than forwarding does.
class DmrService final : private dmr::Observer
{
public:
    /// Throws std::runtime_error if it cannot listen or log.
    DmrService(const dmr::Config& config, web::DmrReporter& page);

    /// Until the descriptor becomes readable.
    void run(int stop_signal);

private:
    dmr::Server::Sockets sockets();
    void on_stream(const dmr::StreamEvent& happened) override;
    void wait(int stop_signal);
    void serve();
    void flush(int patience_ms = 0);
    std::map<std::string, uint64_t> totals();

    web::DmrReporter& d_page;
    DmrLog d_log;
    io::LineBuffer d_events{ STDOUT_FILENO };
    io::HomebrewSockets d_sockets;
    std::vector<io::LinkSocket> d_links;
    std::optional<io::DashboardSocket> d_dashboard;
    std::optional<dmr::DashboardFeed> d_feed;
    dmr::Server d_server;
    std::vector<pollfd> d_polled;
};

} // namespace gr::hamnet70::app
