"""A whole chip around a design: a clock pin, and three more through which every port is driven and observed."""

from __future__ import annotations

from flows.design import Design

TOP = "whole_chip"
# In the CABGA381 package, as on the ULX3S board. G2 is a clock input.
ECP5_PINS = {"clock": "G2", "reset_n": "D6", "data_in": "M1", "data_out": "L4"}

TEMPLATE = """// Every input of {name} comes from a shift register, and every output goes into another.
// So synthesis keeps all of its logic, and each path through its ports is timed.
module {top} (input wire clock, input wire reset_n, input wire data_in, output wire data_out);
    reg [1:0] running;
    reg [{inputs}:0] driven;
    reg [{outputs}:0] folded;
    wire [{outputs}:0] observed;
    assign observed[{outputs}] = 0;
    always @(posedge clock) begin
        running <= {{running[0], reset_n}};
        driven <= {{driven, data_in}};
        folded <= {{folded, 1'b0}} ^ observed;
    end
    assign data_out = folded[{outputs}];
    {name} under_test (
        .aclk(clock),
        .aresetn(running[1]){connections}
    );
endmodule
"""


def verilog(design: Design) -> str:
    used, connections = {"input": 0, "output": 0}, ""
    for port in design.manifest["ports"]:
        if port["name"] not in ("aclk", "aresetn"):
            direction = port["direction"]
            # The first stage only takes the pin, which may lie far from the design.
            bits = f"driven[{used[direction] + 1}" if direction == "input" else f"observed[{used[direction]}"
            connections += f",\n        .{port['name']}({bits} +: {port['width']}])"
            used[direction] += port["width"]
    return TEMPLATE.format(
        top=TOP, name=design.name, inputs=used["input"], outputs=used["output"], connections=connections
    )


def ecp5_constraints() -> str:
    return "".join(f'LOCATE COMP "{port}" SITE "{site}";\n' for port, site in ECP5_PINS.items())
