// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/mesh_events.h"
#include "mesh/mesh_request.h"
#include "mesh/security/keys.h"

#include <map>

namespace gr::hamnet70::app {

/// Carries out the requests for a mesh_node block, from standard input and from the socket alike,
/// and turns what comes of them into events.
class MeshConsole
{
public:
    /// Who asked.
    struct Origin {
        uint64_t client = 0; ///< of the socket; 0 is standard input
        int64_t line = 0;
    };

    struct Settings {
        bool json = false;
        /// Where standard input's lines without an @ go, if not to channel 0.
        std::optional<mesh::PublicKey> to;
        /// Sends unicasts as blind ones on channel 0.
        bool blind = false;
        /// @ finds these by the start of their address, as it does the stations heard.
        std::vector<mesh::PublicKey> peers;
    };

    struct Outlets {
        std::function<void(const pmt::pmt_t&)> to_node;
        std::function<void(const MeshEvent&)> to_all;
        /// What concerns only the one who asked.
        std::function<void(uint64_t client, const MeshEvent&)> to_one;
        /// A text of ours has gone out on a channel.
        std::function<void(size_t channel, const std::string& text)> said;
    };

    MeshConsole(Settings settings, mesh_node::sptr node, Outlets outlets);

    /// Half of what the node's outbox holds may be under way. More lines wait where they are.
    bool has_room() const { return d_pending.size() < 32; }
    void take_line(std::string_view line, Origin origin);
    /// From the block's port `report`.
    void take_report(const pmt::pmt_t& dict);

    bool is_idle() const { return d_pending.empty(); }
    /// Of standard input's lines.
    bool any_failed() const { return d_any_failed; }

private:
    struct Pending {
        MeshRequest request;
        Origin origin;
        std::optional<size_t> channel;
    };

    /// These throw BadRequest.
    void carry_out(Pending job);
    Metadata addressed_to(std::string_view name) const;
    size_t find_channel(std::string_view name) const;

    std::vector<mesh::PublicKey> keys_starting_with(std::string_view start) const;
    void answer(const Pending& job, MeshEvent event, bool to_all = false);

    Settings d_settings;
    mesh_node::sptr d_node;
    Outlets d_outlets;
    std::vector<std::string> d_channels;
    int64_t d_last_id = 0;
    std::map<int64_t, Pending> d_pending;
    bool d_any_failed = false;
};

} // namespace gr::hamnet70::app
