// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "mesh/mesh_printer.h"
#include "mesh/security/keys.h"

#include <cstdint>
#include <gnuradio/hamnet70/mesh_node.h>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace gr::hamnet70::app {

/// The text side of `mesh node`: lines become commands or messages for the mesh_node block, and
/// what the block gives is printed.
class MeshConsole
{
public:
    static constexpr std::string_view help =
        "  TEXT             to the first channel, or to --to\n"
        "  #CHANNEL TEXT    to the channel with that name or number\n"
        "  @STATION TEXT    to one node, by callsign, address or start of an address\n"
        "  /ping STATION    the time there and back\n"
        "  /trace STATION   the same, with the repeaters and the signal at each\n"
        "  /heard           who was heard, when and how well\n"
        "  /who             the same, after asking who is in earshot\n"
        "  /forget CALL     free a callsign for a new key\n"
        "  /help            this list";

    struct Settings {
        bool json = false;
        /// Where lines without an @ go, if not to channel 0.
        std::optional<mesh::PublicKey> to;
        /// Sends unicasts as blind ones on channel 0.
        bool blind = false;
        /// @ finds these by the start of their address, as it does the stations heard.
        std::vector<mesh::PublicKey> peers;
    };

    MeshConsole(Settings settings, mesh_node::sptr node);

    /// The PDU for a line. Nothing for one that is empty, done with, or reported as failed.
    std::optional<pmt::pmt_t> compose(std::string_view line);
    void print_received(const pmt::pmt_t& pdu) { d_printer.received(parse_pdu(pdu).value()); }
    void print_report(const pmt::pmt_t& dict);

    /// Messages that have not been reported yet.
    size_t pending() const { return d_pending.size(); }
    bool any_failed() const { return d_any_failed; }

private:
    enum class Kind : uint8_t { message, ping, trace, who };

    /// True if `word` is a command that sends nothing.
    bool run_locally(std::string_view word, std::string_view argument);
    std::optional<pmt::pmt_t> to_station(std::string_view name, Kind kind, std::string_view text);
    std::optional<pmt::pmt_t> to_key(const mesh::PublicKey& key, Kind kind, std::string_view text);
    std::optional<pmt::pmt_t> to_node(Metadata meta, Kind kind, std::string_view text);
    pmt::pmt_t submit(Metadata meta, Kind kind, std::string_view text);
    std::nullopt_t fail(std::string_view reason);

    std::optional<size_t> find_channel(std::string_view name) const;
    std::vector<mesh::PublicKey> keys_starting_with(std::string_view start) const;

    Settings d_settings;
    mesh_node::sptr d_node;
    std::vector<std::string> d_channels;
    MeshPrinter d_printer;
    int64_t d_lines = 0;
    std::map<int64_t, Kind> d_pending; ///< By line.
    bool d_any_failed = false;
};

} // namespace gr::hamnet70::app
