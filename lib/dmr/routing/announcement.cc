// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/announcement.h"

#include <algorithm>

namespace gr::hamnet70::dmr {
namespace {

constexpr std::array<uint8_t, 5> announcement_head{ 'D', 'M', 'R', 'H', 1 };
constexpr size_t id_bytes = 3;

/// A count, and so many of the rows.
template <typename Rows, typename Append>
void append_rows(Bytes& to, const Rows& rows, Append append)
{
    const size_t count = std::min(rows.size(), Announcement::max_rows);
    append_be(to, count, 1);
    std::for_each_n(rows.begin(), count, append);
}

std::optional<Talkgroups> read_ranges(ByteReader& reader)
{
    std::vector<Talkgroups::Range> ranges(reader.u8());
    for (auto& [first, last] : ranges) {
        first = reader.be(id_bytes);
        last = reader.be(id_bytes);
        if (first > last)
            return std::nullopt;
    }
    return Talkgroups::of_ranges(ranges);
}

std::optional<Address> read_address(ByteReader& reader)
{
    const Address address{ reader.u8(), static_cast<RadioId>(reader.be(id_bytes)) };
    return address.slot == 1 || address.slot == 2 ? std::optional(address) : std::nullopt;
}

std::optional<Policy> read_policy(ByteReader& reader)
{
    Policy policy;
    policy.private_calls = reader.u8() != 0;
    const uint8_t slots = reader.u8();
    if (slots < 1 || slots > 4)
        return std::nullopt;
    policy.has_slots = static_cast<Slots>(slots);
    if (const auto source = static_cast<RadioId>(reader.be(id_bytes)); source != 0)
        policy.source = source;
    for (Talkgroups& groups : policy.slots) {
        const auto read = read_ranges(reader);
        if (!read)
            return std::nullopt;
        groups = *read;
    }
    for (int count = reader.u8(); count > 0; count--) {
        const auto local = read_address(reader);
        const auto network = read_address(reader);
        if (!local || !network || !policy.translation.add(*network, *local))
            return std::nullopt;
    }
    return policy;
}

} // namespace

bool Announcement::fits() const
{
    return !policy || std::max({ policy->slots[0].ranges().size(), policy->slots[1].ranges().size(),
                                 policy->translation.by_local().size() }) <= max_rows;
}

Bytes Announcement::serialise() const
{
    Bytes bytes(announcement_head.begin(), announcement_head.end());
    append_be(bytes, id, 4);
    if (!policy)
        return bytes;
    append_be(bytes, policy->private_calls ? 1 : 0, 1);
    append_be(bytes, static_cast<uint64_t>(policy->has_slots), 1);
    append_be(bytes, policy->source.value_or(0), id_bytes);
    for (const Talkgroups& groups : policy->slots)
        append_rows(bytes, groups.ranges(), [&](const Talkgroups::Range& range) {
            append_be(bytes, range.first, id_bytes);
            append_be(bytes, range.second, id_bytes);
        });
    append_rows(bytes, policy->translation.by_local(), [&](const auto& pair) {
        for (const Address& address : { pair.first, pair.second }) {
            append_be(bytes, address.slot, 1);
            append_be(bytes, address.dst, id_bytes);
        }
    });
    return bytes;
}

std::optional<Announcement> Announcement::parse(ByteView datagram)
{
    ByteReader reader(datagram);
    if (!std::ranges::equal(reader.take(announcement_head.size()), announcement_head))
        return std::nullopt;
    Announcement announcement{ .id = reader.u32() };
    if (!reader.empty()) {
        announcement.policy = read_policy(reader);
        if (!announcement.policy)
            return std::nullopt;
    }
    return reader.ok() ? std::optional(announcement) : std::nullopt;
}

} // namespace gr::hamnet70::dmr
