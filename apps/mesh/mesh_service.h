// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/input_lines.h"
#include "io/net/unix_socket.h"
#include "mesh/mesh_console.h"
#include "radio/radio.h"
#include "service/stream_server.h"
#include "service/tap.h"
#include "web/site/site.h"

namespace gr::hamnet70::app {

struct MeshNodeSettings {
    MeshSettings mesh;
    MeshConsole::Settings console;
    RadioSettings radio;
    std::optional<ListenAddress> web;
    std::string socket; ///< empty for none
    bool turnaround_is_given = false;
    bool exit_when_sent = false;
};

/// A mesh node on a radio, with standard input and output, its socket and its page.
class MeshService final : public Service
{
public:
    explicit MeshService(const MeshNodeSettings& settings);

    /// Returns the exit status.
    int serve();

private:
    void tick() override;
    uint64_t progress() override { return d_radio.progress(); }
    std::string status() override;
    void stop() override;
    bool has_stopped() override { return Clock::now() >= d_last_burst_left; }

    MeshSettings fitted_to_radio() const;
    MeshConsole::Outlets outlets();
    void open_socket();
    void tell_all(const MeshEvent& event);
    void take_from_node();
    bool all_sent() const { return d_input.ended() && d_console.is_idle(); }

    const MeshNodeSettings d_settings;
    std::optional<Listener> d_listener;
    Radio d_radio;
    const mesh_node::sptr d_node;
    const std::shared_ptr<Tap> d_tap = Tap::make();
    std::shared_ptr<Tap> d_page_tap;
    MeshConsole d_console;
    InputLines d_input{ STDIN_FILENO, max_request_bytes };
    std::map<uint64_t, int64_t> d_lines_taken; ///< by client
    std::optional<io::UnixListener> d_socket;
    std::optional<StreamServer> d_programs;
    Time d_last_burst_left = never;
    std::optional<web::Site> d_site; ///< last, as its thread uses the others
};

} // namespace gr::hamnet70::app
