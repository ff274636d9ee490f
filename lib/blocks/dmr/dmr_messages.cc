// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/dmr/dmr_messages.h"

#include <array>
#include <vector>

namespace gr::hamnet70 {
namespace {

using Numbers = std::vector<uint32_t>;

constexpr std::array talkgroup_keys{ "slot1_talkgroups", "slot2_talkgroups" };
constexpr std::array range_keys{ "slot1_ranges", "slot2_ranges" };
constexpr size_t most_listed_talkgroups = 1024;

void set_numbers(Metadata& meta, const char* key, const Numbers& numbers)
{
    meta.set(key, pmt::init_u32vector(numbers.size(), numbers.data()));
}

/// Nothing unless the key is absent or holds whole rows.
std::optional<Numbers> rows_of(const Metadata& meta, const char* key, size_t row_length)
{
    const pmt::pmt_t value = meta.get(key);
    if (pmt::is_null(value))
        return Numbers();
    if (!pmt::is_u32vector(value) || pmt::length(value) % row_length != 0)
        return std::nullopt;
    return pmt::u32vector_elements(value);
}

std::optional<dmr::Talkgroups> parse_talkgroups(const Metadata& meta, size_t slot_index)
{
    const auto listed = rows_of(meta, talkgroup_keys[slot_index], 1);
    const auto ends = rows_of(meta, range_keys[slot_index], 2);
    if (!listed || !ends)
        return std::nullopt;
    if (pmt::is_null(meta.get(talkgroup_keys[slot_index])) && ends->empty())
        return dmr::Talkgroups();
    std::vector<dmr::Talkgroups::Range> ranges;
    for (size_t i = 0; i < ends->size(); i += 2)
        ranges.emplace_back((*ends)[i], (*ends)[i + 1]);
    return dmr::Talkgroups::of_ranges(ranges).united_with(dmr::Talkgroups(*listed));
}

std::optional<dmr::Translation> parse_translation(const Metadata& meta)
{
    const auto rows = rows_of(meta, "translations", 4);
    if (!rows)
        return std::nullopt;
    std::vector<dmr::Address> addresses;
    for (size_t i = 0; i < rows->size(); i += 2) {
        const uint32_t slot = (*rows)[i];
        if (slot < 1 || slot > 2 || (*rows)[i + 1] > dmr::max_radio_id)
            return std::nullopt;
        addresses.push_back({ static_cast<int>(slot), (*rows)[i + 1] });
    }
    dmr::Translation translation;
    for (size_t i = 0; i < addresses.size(); i += 2)
        if (!translation.add(addresses[i + 1], addresses[i]))
            return std::nullopt;
    return translation;
}

} // namespace

Metadata repeater_event(const char* event, dmr::RepeaterId id)
{
    return Metadata().set_text("event", event).set_integer("repeater_id", id);
}

Metadata policy_event(dmr::RepeaterId id, const dmr::Policy& policy)
{
    Metadata meta = repeater_event("policy", id).set_flag("private_calls", policy.private_calls);
    for (size_t i = 0; i < policy.slots.size(); i++) {
        const dmr::Talkgroups& groups = policy.slots[i];
        if (groups.allows_all())
            continue;
        set_numbers(meta, talkgroup_keys[i], groups.listed(most_listed_talkgroups));
        if (groups.size() <= most_listed_talkgroups)
            continue;
        Numbers ends;
        for (const auto& [first, last] : groups.ranges())
            ends.insert(ends.end(), { first, last });
        set_numbers(meta, range_keys[i], ends);
    }
    Numbers rows;
    for (const auto& [local, network] : policy.translation.by_local())
        rows.insert(rows.end(), { static_cast<uint32_t>(local.slot), local.dst,
                                  static_cast<uint32_t>(network.slot), network.dst });
    if (!rows.empty())
        set_numbers(meta, "translations", rows);
    if (policy.has_slots != dmr::Slots::both)
        meta.set_integer("slots", static_cast<int>(policy.has_slots));
    if (policy.source)
        meta.set_integer("source_id", *policy.source);
    return meta;
}

std::optional<dmr::Policy> parse_policy(const Metadata& meta)
{
    const auto first = parse_talkgroups(meta, 0);
    const auto second = parse_talkgroups(meta, 1);
    const auto translation = parse_translation(meta);
    const int64_t slots = meta.integer("slots").value_or(3);
    const int64_t source = meta.integer("source_id").value_or(0);
    if (!first || !second || !translation || slots < 1 || slots > 4 || source < 0 ||
        source > dmr::max_radio_id)
        return std::nullopt;
    return dmr::Policy{ .slots = { *first, *second },
                        .private_calls = meta.flag("private_calls").value_or(true),
                        .has_slots = static_cast<dmr::Slots>(slots),
                        .translation = *translation,
                        .source =
                            source != 0 ? std::optional<dmr::RadioId>(source) : std::nullopt };
}

} // namespace gr::hamnet70
