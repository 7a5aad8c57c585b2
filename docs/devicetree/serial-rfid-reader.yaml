# SPDX-License-Identifier: GPL-2.0-or-later
%YAML 1.2
---
$id: http://devicetree.org/schemas/serial-rfid-reader.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Serial RFID readers

maintainers:
  - Rfid maintainers <maintainers@users.noreply.rfid.example>

description:
  An RFID reader on a UART, or an RS-485 bus of them. The node is a child of
  the UART's node, where the properties of RS-485 belong.

properties:
  compatible:
    enum:
      - easyident,hf        # 13.56 MHz
      - easyident,lf        # 125 kHz
      - feig,iso-host
      - gwiot,7941e
      - id-innovations,id-12la
      - megaset,iso-reader
      - rdm,rdm630          # reports a tag once
      - rdm,rdm6300         # repeats it
      - siemens,rf300       # with the 3964R procedure

  current-speed:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The baud rate that the reader is set to. Without it, the rates that the
      reader can have are tried in turn.

  vcc-supply:
    description: The reader's power supply.

  megaset,addresses:
    $ref: /schemas/types.yaml#/definitions/uint32-array
    description:
      The bus address of each reader on the line, each once. Without it, there
      is one reader, at any address.
    minItems: 1
    maxItems: 32
    items:
      minimum: 0
      maximum: 998

  feig,addresses:
    $ref: /schemas/types.yaml#/definitions/uint32-array
    description: The same for FEIG readers.
    minItems: 1
    maxItems: 32
    items:
      minimum: 0
      maximum: 254

required:
  - compatible

allOf:
  - if:
      not:
        properties:
          compatible:
            contains:
              const: megaset,iso-reader
    then:
      properties:
        megaset,addresses: false
  - if:
      not:
        properties:
          compatible:
            contains:
              const: feig,iso-host
    then:
      properties:
        feig,addresses: false

additionalProperties: false

examples:
  - |
    serial {
        rfid {
            compatible = "siemens,rf300";
            current-speed = <115200>;
            vcc-supply = <&reg_24v>;
        };
    };
  - |
    serial {
        rfid {
            compatible = "megaset,iso-reader";
            current-speed = <9600>;
            megaset,addresses = <1 2 5>;
        };
    };
