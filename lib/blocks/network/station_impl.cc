// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/station.h>

#include "blocks/common/hier_ports.h"
#include "blocks/common/streams.h"
#include "blocks/network/mac_setup.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70 {
namespace {

/// A window has no room for more.
constexpr size_t max_peer_lines = 8;

std::string describe_direction(const nlohmann::json& peer, const std::string& prefix)
{
    const nlohmann::json& esn0_db = peer.at(prefix + "esn0_db");
    const nlohmann::json& modcod = peer.at(prefix + "modcod");
    return fmt::format("{:.0f} kbit/s", peer.at(prefix + "bit_rate").get<double>() / 1e3) +
           (modcod.is_null() ? "" : " in " + modcod.get<std::string>()) +
           (esn0_db.is_null() ? "" : fmt::format(" at {:.1f} dB", esn0_db.get<double>()));
}

class station_impl final : public station
{
public:
    station_impl(const station_config& config, const link::Config& link)
        : gr::hier_block2("station", complex_stream(), complex_stream()),
          d_mac(hamnet70::mac::make(config.mac))
    {
        const double sample_rate_hz = config.sample_rate.value_or(4 * link.symbol_rate_hz);
        const std::string call = link.call.to_string();
        d_receiver = hamnet70::receiver::make({ .sample_rate = sample_rate_hz,
                                                .symbol_rate = link.symbol_rate_hz,
                                                .offset = config.offset,
                                                .station = call });
        const burst_config burst{ .sample_rate = sample_rate_hz,
                                  .symbol_rate = link.symbol_rate_hz,
                                  .offset = config.offset,
                                  .ramp_up = static_cast<int>(link.shape.ramp_up),
                                  .idle = static_cast<int>(link.shape.idle),
                                  .ramp_down = static_cast<int>(link.shape.ramp_down),
                                  .station = call };
        d_transmitter = hamnet70::transmitter::make(transmitter_config{ burst });

        connect(self(), 0, d_receiver, 0);
        connect(d_transmitter, 0, self(), 0);
        msg_connect(d_receiver, "out", d_mac, "frame_in");
        msg_connect(d_receiver, "activity", d_mac, "activity");
        msg_connect(d_mac, "frame_out", d_transmitter, "in");
        for (const char* port : { "tx_done", "packet_in", "connectionless_in" })
            expose_input(*this, d_mac, port);
        for (const char* port :
             { "packet_out", "interface", "connectionless_out", "status", "radio_command" })
            expose_output(*this, d_mac, port, port);
        expose_output(*this, d_mac, "frame_out", "sent");
        expose_output(*this, d_receiver, "out", "received");
        expose_output(*this, d_receiver, "symbols", "symbols");
    }

    void set_offset(double offset) override
    {
        d_transmitter->set_offset(offset);
        d_receiver->set_offset(offset);
    }

    double offset() const override { return d_transmitter->offset(); }
    void set_modcod(const std::string& modcod) override { d_mac->set_modcod(modcod); }
    std::string modcod() const override { return d_mac->modcod(); }

    hamnet70::mac::sptr mac() const override { return d_mac; }
    hamnet70::transmitter::sptr transmitter() const override { return d_transmitter; }
    hamnet70::receiver::sptr receiver() const override { return d_receiver; }

    std::map<std::string, uint64_t> counters() const override
    {
        auto all = d_mac->counters();
        for (const auto& [name, count] : d_transmitter->counters())
            all["transmitter." + name] = count;
        for (const auto& [name, count] : d_receiver->counters())
            all["receiver." + name] = count;
        return all;
    }

    std::string status_text() const override
    {
        using Texts = std::vector<std::string>;
        const auto status = nlohmann::json::parse(d_mac->status_json());
        std::string text = fmt::format("{} {}, {}", status.value("role", ""),
                                       status.value("call", ""), status.value("state", ""));
        for (const std::string& address : status.value("addresses", Texts()))
            text += ", " + address;
        const nlohmann::json& peers = status.at("peers");
        for (size_t i = 0; i < std::min(peers.size(), max_peer_lines); i++)
            text += fmt::format("\n{} {}:  from it {};  to it {}", peers[i].value("call", ""),
                                peers[i].value("state", ""), describe_direction(peers[i], "rx_"),
                                describe_direction(peers[i], "tx_"));
        if (peers.size() > max_peer_lines)
            text += fmt::format("\nand {} more", peers.size() - max_peer_lines);
        for (const std::string& problem : status.value("problems", Texts()))
            text += "\n" + problem;
        return text;
    }

private:
    hamnet70::mac::sptr d_mac;
    hamnet70::transmitter::sptr d_transmitter;
    hamnet70::receiver::sptr d_receiver;
};

} // namespace

station::sptr station::make(const station_config& config)
{
    station_config parsed = config;
    parsed.mac = with_parsed_config(config.mac);
    return gnuradio::make_block_sptr<station_impl>(parsed, MacSetup(parsed.mac).link);
}

} // namespace gr::hamnet70
