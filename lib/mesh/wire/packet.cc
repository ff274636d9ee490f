// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/wire/packet.h"

namespace gr::hamnet70::mesh {
namespace {

// Frame control field
constexpr unsigned version_bits = 0xC0;
constexpr unsigned type_shift = 3;
constexpr unsigned reserved_type = 5;
constexpr unsigned full_source_bit = 0x04;
constexpr unsigned reserved_control_bit = 0x02;
constexpr unsigned flood_hops_bit = 0x01;

// Security control field
constexpr unsigned encrypted_bit = 0x80;
constexpr unsigned mic_size_shift = 5;
constexpr unsigned salt_bit = 0x10;
constexpr unsigned reserved_security_bits = 0x0F;
constexpr size_t mic_size_step = 4;

uint8_t frame_control_without_hops(const Packet& packet)
{
    return static_cast<uint8_t>(version_bits | static_cast<unsigned>(packet.type) << type_shift |
                                (packet.full_source ? full_source_bit : 0));
}

/// Takes the fields off the front of the input, and remembers the first thing that is wrong.
class Parser
{
public:
    explicit Parser(ByteView bytes) : d_rest(bytes) {}

    Result<Packet> parse()
    {
        read_frame_control();
        if (d_packet.is_on_channel())
            d_packet.channel = take(channel_id_size);
        else
            read_addresses();
        if (d_packet.is_secured())
            read_security_info();
        read_trailer();
        read_options();
        read_body();
        if (d_fault)
            return *d_fault;
        return std::move(d_packet);
    }

private:
    void fail(std::optional<Reason> reason)
    {
        if (!d_fault)
            d_fault = reason;
    }

    void fail_if(bool condition, Reason reason)
    {
        if (condition)
            fail(reason);
    }

    Bytes take(size_t size)
    {
        fail_if(size > d_rest.size(), Reason::truncated);
        const ByteView field = d_rest.first(std::min(size, d_rest.size()));
        d_rest = d_rest.subspan(field.size());
        return { field.begin(), field.end() };
    }

    uint32_t take_number(size_t size) { return static_cast<uint32_t>(read_be(take(size))); }

    void read_frame_control()
    {
        const uint32_t control = take_number(1);
        const uint32_t type = control >> type_shift & 7U;
        fail_if((control & version_bits) != version_bits, Reason::bad_version);
        fail_if((control & reserved_control_bit) != 0, Reason::reserved_bits);
        fail_if(type == reserved_type, Reason::reserved_type);
        d_packet.type = static_cast<PacketType>(type);
        d_packet.full_source = (control & full_source_bit) != 0;
        if ((control & flood_hops_bit) != 0) {
            const uint32_t hops = take_number(1);
            d_packet.flood_hops = FloodHops{ .remaining = hops >> 4U, .accumulated = hops & 0x0FU };
        }
    }

    void read_addresses()
    {
        if (d_packet.has_destination())
            d_packet.destination = take(node_hint_size);
        if (d_packet.type != PacketType::ack)
            d_packet.source = take(d_packet.full_source ? public_key_size : node_hint_size);
    }

    void read_security_info()
    {
        const uint32_t control = take_number(1);
        fail_if((control & reserved_security_bits) != 0, Reason::reserved_bits);
        SecurityInfo& security = d_packet.security;
        security.encrypted = (control & encrypted_bit) != 0;
        security.mic_size = ((control >> mic_size_shift & 3U) + 1) * mic_size_step;
        security.frame_counter = take_number(4);
        if ((control & salt_bit) != 0)
            security.salt = static_cast<uint16_t>(take_number(2));
    }

    void read_trailer()
    {
        if (d_packet.type == PacketType::broadcast)
            return;
        const size_t size = d_packet.is_secured() ? d_packet.security.mic_size : ack_trailer_size;
        fail_if(size > d_rest.size(), Reason::truncated);
        const ByteView trailer = d_rest.last(std::min(size, d_rest.size()));
        d_packet.trailer.assign(trailer.begin(), trailer.end());
        d_rest = d_rest.first(d_rest.size() - trailer.size());
    }

    void read_options()
    {
        auto options = Options::parse(d_rest);
        fail(options.refusal());
        d_packet.options = std::move(*options);
        fail(d_packet.options.find_fault());
    }

    void read_body()
    {
        if (!d_rest.empty()) {
            take(1); // The end marker.
            d_packet.redundant_end_marker = d_rest.empty();
        }
        if (d_packet.is_on_channel())
            read_addresses();
        fail_if(d_packet.type == PacketType::ack && !d_rest.empty(), Reason::ack_with_payload);
        d_packet.payload = take(d_rest.size());
    }

    ByteView d_rest;
    Packet d_packet;
    std::optional<Reason> d_fault;
};

} // namespace

std::string_view name(PacketType type)
{
    static constexpr auto names = std::to_array<std::string_view>({
        "broadcast",
        "ack",
        "unicast",
        "unicast_ack_requested",
        "multicast",
        "reserved",
        "blind_unicast",
        "blind_unicast_ack_requested",
    });
    return names.at(static_cast<size_t>(type));
}

void SecurityInfo::append_to(Bytes& output) const
{
    output.push_back(static_cast<uint8_t>((encrypted ? encrypted_bit : 0) |
                                          (mic_size / mic_size_step - 1) << mic_size_shift |
                                          (salt ? salt_bit : 0)));
    append_be(output, frame_counter, 4);
    if (salt)
        append_be(output, *salt, 2);
}

Result<Packet> Packet::parse(ByteView bytes)
{
    if (bytes.size() > max_packet_size)
        return Reason::too_long;
    return Parser(bytes).parse();
}

Bytes Packet::serialize() const
{
    Bytes addresses = destination;
    append(addresses, source);

    Bytes output{ frame_control_without_hops(*this) };
    if (flood_hops) {
        output[0] |= flood_hops_bit;
        output.push_back(
            static_cast<uint8_t>(flood_hops->remaining << 4U | flood_hops->accumulated));
    }
    append(output, is_on_channel() ? channel : addresses);
    if (is_secured())
        security.append_to(output);
    options.append_to(output);
    if (is_on_channel() || !payload.empty() || redundant_end_marker)
        output.push_back(end_of_options);
    if (is_on_channel())
        append(output, addresses);
    append(output, payload);
    append(output, trailer);
    return output;
}

bool Packet::is_blind() const
{
    return type == PacketType::blind_unicast || type == PacketType::blind_unicast_ack_requested;
}

bool Packet::requests_ack() const
{
    return type == PacketType::unicast_ack_requested ||
           type == PacketType::blind_unicast_ack_requested;
}

ByteView Packet::remaining_route() const
{
    const Bytes* route = options.find(OptionNumber::source_route);
    return route != nullptr ? ByteView(*route) : ByteView{};
}

bool Packet::is_routed() const
{
    return !remaining_route().empty() || (flood_hops && flood_hops->remaining > 0);
}

bool Packet::came_directly() const
{
    if (flood_hops && flood_hops->accumulated > 0)
        return false;
    const Bytes* trace = options.find(OptionNumber::trace_route);
    return trace != nullptr ? trace->empty() : !options.contains(OptionNumber::source_route);
}

unsigned Packet::repeaters_crossed() const
{
    if (const Bytes* trace = options.find(OptionNumber::trace_route))
        return static_cast<unsigned>(trace->size() / router_hint_size);
    return flood_hops ? flood_hops->accumulated : 0;
}

Bytes Packet::operator_callsign() const
{
    const Bytes* callsign = options.find(OptionNumber::operator_callsign);
    return callsign != nullptr ? *callsign : Bytes{};
}

Bytes Packet::associated_data() const
{
    Bytes output{ frame_control_without_hops(*this) };
    for (const Option& option : options) {
        if (!option.is_dynamic()) {
            append_be(output, static_cast<uint16_t>(option.number), 2);
            append_be(output, option.value.size(), 2);
            append(output, option.value);
        }
    }
    append(output, clear_destination());
    append(output, channel);
    append(output, clear_source());
    if (is_secured())
        security.append_to(output);
    return output;
}

} // namespace gr::hamnet70::mesh
