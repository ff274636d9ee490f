id: hamnet70_homebrew_client
label: HomeBrew Client
category: '[Hamnet70]/Network'
flags: [python]

parameters:
- id: config
  label: Config (HBlink4 JSON)
  dtype: file_open
  default: ''
- id: connection
  label: Connection name
  dtype: string
  default: ''

inputs:
- domain: message
  id: in
  optional: true

outputs:
- domain: message
  id: out
  optional: true

asserts:
- ${ len(config) > 0 }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.homebrew_client(config=${config}, name=${connection})

documentation: |-
  Logs in to another DMR master as a repeater, sends its options, keeps the login alive, and logs in again when it is lost. Connect it both ways to a DMR Router, or use it alone.

  out: the master's DMRD datagrams, as PDUs with connection_name and with our radio_id as repeater_id. In order with those come empty PDUs whose event is policy (logged in) or logout.

  in: DMRD datagrams for the master, which go out under our radio_id. A PDU whose repeater_id or connection_name is another's is passed over.

  Config: a file with outbound_connections, which have the address, radio_id, passphrase and options.
  Connection name: the name of one of them. It may be empty if there is only one.

  is_connected(): whether it is logged in now.
  counters(): logins, failures, frames_in, frames_out, and drops by cause.

file_format: 1
