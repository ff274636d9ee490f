// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/udp_traffic.h>

#include "blocks/common/counters.h"
#include "blocks/common/deadline_timer.h"
#include "blocks/common/streams.h"
#include "blocks/network/interface_message.h"
#include "common/require.h"
#include "link/ip/ip_packet.h"

namespace gr::hamnet70 {
namespace {

/// To the discard port of RFC 863, from the first address that has a gateway.
std::optional<Bytes> make_discard_packet(const link::Interface& interface, size_t packet_bytes)
{
    constexpr uint16_t discard_port = 9;
    for (const link::IpAddress& gateway : interface.gateways) {
        for (const link::IpPrefix& own : interface.addresses) {
            if (own.address.family() != gateway.family())
                continue;
            Bytes udp(packet_bytes - (gateway.family() == link::IpFamily::v4 ? 20 : 40));
            link::store_u16(udp, 0, discard_port);
            link::store_u16(udp, 2, discard_port);
            link::store_u16(udp, 4, udp.size());
            uint16_t sum = link::ones_complement_sum(udp, link::ip_protocol::udp + udp.size());
            sum = link::ones_complement_sum(own.address.bytes(), sum);
            sum = link::ones_complement_sum(gateway.bytes(), sum);
            link::store_u16(udp, 6, sum == 0xFFFF ? sum : 0xFFFF - sum);
            return link::make_ip_packet(
                { .src = own.address, .dst = gateway, .protocol = link::ip_protocol::udp }, udp);
        }
    }
    return std::nullopt;
}

class udp_traffic_impl final : public udp_traffic
{
public:
    explicit udp_traffic_impl(size_t packet_bytes)
        : gr::block("udp_traffic", no_streams(), no_streams()), d_packet_bytes(packet_bytes)
    {
        message_port_register_out(d_out);
        message_port_register_in(pmt::mp("interface"));
        set_msg_handler(pmt::mp("interface"),
                        [this](const pmt::pmt_t& message) { on_interface(message); });
    }

    bool start() override
    {
        d_timer.start();
        d_timer.set(Clock::now());
        return true;
    }

    bool stop() override
    {
        d_timer.stop();
        return true;
    }

    double bit_rate() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_bit_rate;
    }

    void set_bit_rate(double bit_rate) override
    {
        require_range("bit_rate", bit_rate, 0, 1e7);
        const std::lock_guard lock(d_mutex);
        d_bit_rate = bit_rate;
        d_timer.set(Clock::now());
    }

    std::map<std::string, uint64_t> counters() const override { return d_counters.values(); }

private:
    void on_interface(const pmt::pmt_t& message)
    {
        const Metadata meta = Metadata::parse(message).value_or(Metadata());
        if (const auto interface = to_interface(meta)) {
            const std::lock_guard lock(d_mutex);
            d_packet = make_discard_packet(*interface, d_packet_bytes);
            d_timer.set(Clock::now());
        } else if (!meta.has(taken_key)) {
            d_counters.drop("dropped_malformed_pdu", *d_logger, no_interface(message));
        }
    }

    void send_when_due()
    {
        const std::lock_guard lock(d_mutex);
        if (!d_packet || d_bit_rate < 1)
            return;
        const Duration interval = seconds(8 * static_cast<double>(d_packet_bytes) / d_bit_rate);
        if (const Time now = Clock::now(); now >= d_last_sent + interval) {
            // A late packet does not lower the rate, but a long pause is not made up for.
            d_last_sent = now - d_last_sent < 4 * interval ? d_last_sent + interval : now;
            message_port_pub(d_out, make_pdu({}, *d_packet));
            d_counters.add("packets");
        }
        d_timer.set(d_last_sent + interval);
    }

    const pmt::pmt_t d_out = pmt::mp("out");
    const size_t d_packet_bytes;
    Counters d_counters{ "packets", "dropped_malformed_pdu" };
    mutable std::mutex d_mutex;
    double d_bit_rate = 0;
    std::optional<Bytes> d_packet;
    Time d_last_sent;
    DeadlineTimer d_timer{ [this] { send_when_due(); } };
};

} // namespace

udp_traffic::sptr udp_traffic::make(double bit_rate, int packet_bytes)
{
    require_range("packet_bytes", packet_bytes, 48, link::max_packet_bytes);
    auto block = gnuradio::make_block_sptr<udp_traffic_impl>(packet_bytes);
    block->set_bit_rate(bit_rate);
    return block;
}

} // namespace gr::hamnet70
