// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/options.h"

#include "common/text.h"

#include <fmt/format.h>
#include <stdexcept>

namespace gr::hamnet70::dmr {
namespace {

/// Bounds the memory of one repeater. HBlink4 takes 10000 in a range.
constexpr size_t max_translations = 20'000;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Removes and returns the text up to the separator.
std::string_view take_until(std::string_view& text, char separator)
{
    const std::string_view part = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(text.size(), part.size() + 1));
    return trim(part);
}

std::optional<RadioId> parse_id(std::string_view text)
{
    return parse_whole<RadioId>(trim(text), max_radio_id);
}

[[noreturn]] void unreadable(std::string_view key, std::string_view value, std::string_view wanted)
{
    // With a semicolon missing, the value runs on into the next key and its value.
    constexpr size_t longest = 32;
    const std::string_view shown = value.substr(0, std::min(value.find('='), longest));
    throw std::invalid_argument(
        fmt::format("{} has '{}', which is not {}", key, printable(shown), wanted));
}

/// In upper case, without quotes, and with a semicolon before each slot's key.
std::string normalised(std::string_view typed)
{
    std::string text = to_upper(typed);
    for (const std::string_view quote : { "\"", "'", "“", "”", "„", "‘", "’" })
        for (size_t at = 0; (at = text.find(quote, at)) != std::string::npos;)
            text.erase(at, quote.size());
    for (size_t at = 1; (at = text.find("TS", at)) != std::string::npos; at++)
        if (std::string_view(", \t\r\n").find(text[at - 1]) != std::string_view::npos &&
            is_digit(text[at + 2]))
            text[at - 1] = ';';
    return text;
}

/// "SLOT", "SLOT:TALKGROUP", and "*" for either to keep the network's.
std::optional<Address> parse_local(std::string_view text, Address network, uint32_t count)
{
    const std::string_view slot = take_until(text, ':');
    const bool keeps_group = trim(text).empty() || trim(text) == "*";
    const auto group = keeps_group ? network.dst : parse_id(text);
    if ((slot != "1" && slot != "2" && slot != "*") || !group || (!keeps_group && count > 1))
        return std::nullopt;
    return Address{ slot == "*" ? network.slot : slot[0] - '0', *group };
}

/// Entries are "9", "3100-3199" or "*". The first two may have a local address behind a colon.
void read_entries(Options& options, std::string_view key, std::string_view list)
{
    const int slot = key[2] - '0';
    // DMR+ has a key for each of its five places, and 0 in those that are not used.
    const bool is_numbered = key.size() > 3 && is_digit(key.back());
    std::vector<Talkgroups::Range> ranges;
    while (!list.empty()) {
        const std::string_view entry = take_until(list, ',');
        if (entry == "*")
            ranges.emplace_back(0, max_radio_id);
        if (entry.empty() || entry == "*" || (is_numbered && entry == "0"))
            continue;
        std::string_view local = entry;
        const std::string_view range = take_until(local, ':');
        const size_t dash = range.find('-');
        const auto first = parse_id(range.substr(0, dash));
        const auto last = dash == std::string_view::npos ? first : parse_id(range.substr(dash + 1));
        if (!first || !last || *last < *first)
            unreadable(key, entry, "a talkgroup or a range");
        ranges.emplace_back(*first, *last);
        if (entry.find(':') == std::string_view::npos)
            continue;
        const Address network{ slot, *first };
        const uint32_t count = *last - *first + 1;
        const auto alias = parse_local(local, network, count);
        if (!alias)
            unreadable(key, entry, "TALKGROUP:SLOT:TALKGROUP or FIRST-LAST:SLOT");
        options.aliases.push_back({ network, *alias, count });
    }
    auto& groups = options.slots[slot - 1];
    groups = groups.value_or(Talkgroups::none()).united_with(Talkgroups::of_ranges(ranges));
}

bool is_slot_key(std::string_view key)
{
    if (!key.starts_with("TS1") && !key.starts_with("TS2"))
        return false;
    const std::string_view rest = key.substr(3);
    return rest.empty() || rest == "_STATIC" || (rest[0] == '_' && parse_id(rest.substr(1)));
}

bool read_flag(std::string_view key, std::string_view word)
{
    const bool on = word == "TRUE" || word == "1" || word == "YES" || word == "ON";
    if (!on && word != "FALSE" && word != "0" && word != "NO" && word != "OFF")
        unreadable(key, word, "true or false");
    return on;
}

void read_part(Options& options, std::string_view value)
{
    bool assigns = false;
    std::string_view key;
    do { // people paste the whole line of the INI file
        assigns = value.find('=') != std::string_view::npos;
        key = take_until(value, '=');
    } while (key == "OPTIONS");
    value = trim(value);

    if (assigns && is_slot_key(key)) {
        read_entries(options, key, value);
    } else if (assigns && key == "UNIT") {
        options.private_calls = read_flag(key, value);
    } else if (assigns && key == "SRC") {
        options.source = parse_id(value);
        if (!value.empty() && options.source.value_or(0) == 0)
            unreadable(key, value, "a radio's id");
    } else if (key.starts_with("TS")) {
        unreadable("the text", key, "TS1=... or TS2=...");
    } else if (!key.empty() && key.find_first_not_of("0123456789,-: ") == std::string_view::npos) {
        throw std::invalid_argument("it has numbers with no TS1= or TS2= before them");
    } else if (!key.empty() && key != "*") {
        options.ignored_keys.push_back(assigns ? printable(key.substr(0, 32)) : "text with no =");
    }
}

/// A single talkgroup goes before a range, and otherwise the first one counts.
void translate(std::vector<Options::Alias> aliases, GrantedPolicy& granted)
{
    std::stable_partition(aliases.begin(), aliases.end(),
                          [](const Options::Alias& alias) { return alias.count == 1; });
    size_t collisions = 0;
    for (const auto& [network, local, count] : aliases)
        for (uint32_t i = 0; i < count; i++)
            if (!granted.policy.translation.add({ network.slot, network.dst + i },
                                                { local.slot, local.dst + i }))
                collisions++;
    if (collisions > 0)
        granted.refusals.push_back(
            fmt::format("translations that give way to another one: {}", collisions));
}

} // namespace

Options Options::parse(std::string_view text)
{
    const std::string plain = normalised(text);
    Options options;
    for (std::string_view rest = plain; !rest.empty();)
        read_part(options, take_until(rest, ';'));
    size_t translations = 0;
    for (const Alias& alias : options.aliases)
        translations += alias.count;
    if (translations > max_translations)
        throw std::invalid_argument(
            fmt::format("it translates more than {} talkgroups", max_translations));
    return options;
}

GrantedPolicy apply_options(const Options& options, const Policy& configured, bool trusted)
{
    GrantedPolicy granted{ configured };
    for (size_t i = 0; i < options.slots.size(); i++) {
        const auto& wanted = options.slots[i];
        if (!wanted || wanted->allows_all())
            continue;
        granted.policy.slots[i] = trusted ? *wanted : wanted->common_with(configured.slots[i]);
        if (granted.policy.slots[i] != *wanted)
            granted.refusals.push_back(fmt::format("the config allows only {} on TS{}",
                                                   configured.slots[i].to_string(), i + 1));
    }
    if (options.private_calls.value_or(false) && !configured.private_calls && !trusted)
        granted.refusals.emplace_back("the config has private calls switched off");
    else
        granted.policy.private_calls = options.private_calls.value_or(configured.private_calls);

    if (trusted) {
        translate(options.aliases, granted);
        granted.policy.source = options.source;
    } else if (!options.aliases.empty() || options.source) {
        granted.refusals.emplace_back(
            "translation and SRC need \"trust\" in the config, so nothing is translated");
    }
    return granted;
}

} // namespace gr::hamnet70::dmr
