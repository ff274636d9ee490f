// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/lease_file.h"

#include "common/text.h"
#include "io/file/state_file.h"
#include "io/file/text_file.h"

#include <algorithm>
#include <filesystem>
#include <fmt/core.h>
#include <sstream>

namespace gr::hamnet70::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view first_line = "hamnet70-leases 1";

std::optional<link::Lease> parse_lease(const std::string& line)
{
    std::istringstream words(line);
    std::string word;
    words >> word;
    const auto call = link::Address::from_callsign(word);
    if (!call)
        return std::nullopt;
    link::Lease lease{ *call };
    while (words >> word) {
        const auto address = link::IpAddress::parse(word);
        if (!address)
            return std::nullopt;
        lease.address[address->family()] = address;
    }
    return lease;
}

fs::path state_folder()
{
    const auto variable = [](const char* name) {
        const char* value = std::getenv(name);
        return std::string(value != nullptr ? value : "");
    };
    if (const auto folders = variable("STATE_DIRECTORY"); !folders.empty())
        return folders.substr(0, folders.find(':'));
    if (const auto folder = variable("XDG_STATE_HOME"); !folder.empty())
        return fs::path(folder) / "hamnet70";
    const auto home = variable("HOME");
    return home.empty() ? fs::path() : fs::path(home) / ".local/state/hamnet70";
}

} // namespace

std::string format_leases(const std::vector<link::Lease>& leases)
{
    std::string text = fmt::format("{}\n", first_line);
    for (const link::Lease& lease : leases) {
        text += lease.call.to_string();
        for (const link::IpFamily family : link::ip_families)
            if (lease.address[family])
                text += " " + lease.address[family]->to_string();
        text += '\n';
    }
    return text;
}

std::vector<link::Lease> parse_leases(std::string_view text)
{
    std::vector<link::Lease> leases;
    std::istringstream lines{ std::string(text) };
    bool versioned = false;
    size_t number = 0;
    for (std::string line; std::getline(lines, line);) {
        number++;
        const std::string content(trim(std::string_view(line).substr(0, line.find('#'))));
        if (content.empty())
            continue;
        if (!std::exchange(versioned, true)) {
            if (content != first_line)
                throw std::runtime_error(fmt::format(
                    "line {}: '{}' is expected; this is no lease file, or one of a later release",
                    number, first_line));
        } else if (const auto lease = parse_lease(content)) {
            leases.push_back(*lease);
        } else {
            throw std::runtime_error(fmt::format(
                "line {}: '{}' is not a callsign and its addresses", number, printable(content)));
        }
    }
    return leases;
}

SavedLeases read_leases(const std::string& path)
{
    const StateText file = read_state_file(path);
    try {
        return { parse_leases(file.text), file.damage };
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("{}: {}", path, error.what()));
    }
}

void write_leases(const std::string& path, const std::vector<link::Lease>& leases)
{
    fs::create_directories(fs::absolute(path).parent_path());
    write_file_atomically(path, format_leases(leases));
}

std::string default_lease_file(const link::Config& config)
{
    const fs::path folder = state_folder();
    const auto& pool =
        config.digipeater.pool.v4 ? config.digipeater.pool.v4 : config.digipeater.pool.v6;
    if (folder.empty() || !pool)
        return "";
    std::string name =
        fmt::format("{}-{}.leases", config.call.to_string(), pool->address.to_string());
    std::replace(name.begin(), name.end(), '/', '_');
    return folder / name;
}

} // namespace gr::hamnet70::io
