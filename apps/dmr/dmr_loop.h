// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/dashboard_feed.h"
#include "dmr/dmr_log.h"
#include "io/net/dashboard_socket.h"
#include "io/net/homebrew_sockets.h"
#include "io/net/link_socket.h"
#include "service/worker.h"
#include "web/dmr/dmr_view.h"

#include <optional>
#include <vector>

namespace gr::hamnet70::app {

/// A DMR server with its sockets and outputs. It has the classes behind the DMR blocks in one
/// thread: passing messages between blocks would cost more than forwarding does.
class DmrLoop final : private dmr::Observer
{
public:
    /// Throws std::runtime_error if it cannot listen or log.
    DmrLoop(const dmr::Config& config, web::DmrReporter& page);

    /// Until the worker is stopped.
    void run(Worker& worker);
    /// On that thread. The addresses to listen on and the log stay as they are.
    void reconfigure(const dmr::Config& config);
    size_t repeaters() const { return d_server.counters().at("repeaters"); }

private:
    dmr::Server::Sockets sockets();
    void on_stream(const dmr::StreamEvent& happened) override;
    void open_dashboard(const std::optional<dmr::DashboardConfig>& config);
    void wait(int wake);
    void serve();
    void flush();
    std::map<std::string, uint64_t> totals();

    web::DmrReporter& d_page;
    DmrLog d_log;
    io::HomebrewSockets d_sockets;
    std::map<size_t, io::LinkSocket> d_links; ///< by the server's numbers
    uint64_t d_failures_of_former_links = 0;
    std::optional<dmr::DashboardConfig> d_dashboard_config;
    std::optional<io::DashboardSocket> d_dashboard;
    std::optional<dmr::DashboardFeed> d_feed;
    dmr::Server d_server;
    std::vector<pollfd> d_polled;
};

} // namespace gr::hamnet70::app
