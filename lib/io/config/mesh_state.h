// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/record_file.h"
#include "mesh/node.h"

namespace gr::hamnet70::io {

/// What a mesh node remembers across restarts, in KEY.replay and KEY.contacts. Failures throw
/// std::runtime_error with the path and the cause.
class MeshState
{
public:
    explicit MeshState(const std::string& key_path);

    /// For the node's constructor. This object must outlive the node.
    mesh::StateSinks sinks();
    /// Call it once the key is locked, and before the node hears anything. Returns a sentence for
    /// each file that was damaged.
    std::vector<std::string> restore(mesh::Node& node, Time now);

    struct Changes {
        RecordFile::Change replay;
        RecordFile::Change contacts;
    };

    bool has_changes() const { return d_replay.has_change() || d_contacts.has_change(); }
    /// As in RecordFile. Write before passing deliveries on, so that no restart can make one a
    /// second time.
    Changes take(mesh::Node& node);
    void write(const Changes& changes);

    /// The system's date has been set, so that all stored times are to be written anew.
    void set_unix_epoch(mesh::Node& node, Time epoch, Time now);

private:
    RecordFile d_replay;
    RecordFile d_contacts;
};

} // namespace gr::hamnet70::io
