// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <pmt/pmt.h>
#include <string>

namespace gr::hamnet70::app {

/// The text side of `mesh node`: lines become messages for the mesh_node block, and what the
/// block gives is printed on standard output.
class MeshConsole
{
public:
    struct Settings {
        bool json = false;
        /// Where lines without an @ go: a public key in hex, or empty for channel 0.
        std::string to;
        /// Sends unicasts as blind ones on channel 0.
        bool blind = false;
    };

    explicit MeshConsole(Settings settings) : d_settings(std::move(settings)) {}

    /// Lets @ find a node by its callsign or by the start of its key.
    void add_station(const std::string& key, const std::string& callsign);

    /// The PDU for a line. Nothing for an empty line, or one that has been reported as failed.
    std::optional<pmt::pmt_t> compose(std::string_view line);
    void print_received(const pmt::pmt_t& pdu);
    void print_report(const pmt::pmt_t& dict);

    /// Messages that have not been reported yet.
    size_t pending() const { return d_pending; }
    bool any_failed() const { return d_any_failed; }

private:
    static constexpr size_t max_stations = 1000;

    /// Gives the key, or else the reason why there is none.
    std::pair<std::string, const char*> resolve(std::string_view name) const;
    void print_outcome(int64_t line,
                       const std::string& result,
                       const std::string& reason,
                       double elapsed_s);

    Settings d_settings;
    std::map<std::string, std::string> d_callsigns; ///< By key.
    int64_t d_lines = 0;
    size_t d_pending = 0;
    bool d_any_failed = false;
};

} // namespace gr::hamnet70::app
