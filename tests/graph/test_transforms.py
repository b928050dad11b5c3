import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from transforms3d.quaternions import rotate_vector

from fes_core.foot import FootState
from fes_core.samples import Side
from fes_estimation.pose import foot_pose
from fes_estimation.ros.transforms_node import LATCHED, TransformsNode
from fes_estimation.rotation import pitch_and_roll, up_in_body
from fes_ros import topics
from fes_ros.convert import stamp_s

pytestmark = pytest.mark.graph

LAYOUT = Path(__file__).parents[2] / "config/rviz/feet.rviz"


def turned(transform, vector):
    q = transform.transform.rotation
    return rotate_vector(vector, (q.w, q.x, q.y, q.z))


@pytest.mark.parametrize(("side", "outward"), [(Side.LEFT, 1), (Side.RIGHT, -1)])
def test_a_pose_has_the_toes_up_and_the_outer_edge_down(profile, side, outward):
    foot = FootState(0.0, side, pitch_rad=0.4, roll_rad=0.2)
    orientation = foot_pose(foot, profile.calibration.leg(side).foot).orientation
    assert (
        rotate_vector((1, 0, 0), orientation)[2]
        > 0
        > rotate_vector((0, outward, 0), orientation)[2]
    )
    assert pitch_and_roll(up_in_body(orientation), outward) == pytest.approx((0.4, 0.2))


def test_the_feet_are_on_tf_only_while_someone_listens(graph, files):
    graph.add(TransformsNode, **files)
    send, seen = graph.probe.sender(topics.FOOT_STATE[Side.LEFT]), []
    readers = list(graph.probe.publishers)[-1].get_subscription_count
    assert not graph.spin_until(readers, 0.7)
    viewer = graph.probe.create_subscription(TFMessage, "/tf", seen.append, 10)
    graph.wait_for(readers)
    send(FootState(12.5, Side.LEFT, pitch_rad=0.5, forward_m=0.75))
    graph.wait_for(lambda: seen)
    (foot,) = seen[0].transforms
    assert (foot.header.frame_id, foot.child_frame_id) == ("ground", "left_foot")
    assert (stamp_s(foot), foot.transform.translation.x) == (12.5, 0.75)
    assert turned(foot, (1, 0, 0))[2] == pytest.approx(np.sin(0.5))
    graph.probe.destroy_subscription(viewer)
    graph.wait_for(lambda: not readers())


def test_a_late_viewer_gets_the_model_and_the_sensors_frames(graph, files, profile):
    graph.add(TransformsNode, **files)
    layout = yaml.safe_load(LAYOUT.read_text())["Visualization Manager"]
    model = next(each for each in layout["Displays"] if each["Name"] == "Feet")
    texts, fixed = [], []
    graph.probe.create_subscription(
        String, model["Description Topic"]["Value"], texts.append, LATCHED
    )
    graph.probe.create_subscription(TFMessage, "/tf_static", fixed.append, LATCHED)
    graph.wait_for(lambda: texts and fixed)
    links = {link.get("name") for link in ElementTree.fromstring(texts[0].data).iter("link")}
    assert links == {layout["Global Options"]["Fixed Frame"], "left_foot", "right_foot"}
    for side, sensor in zip(Side, fixed[0].transforms, strict=True):
        assert (sensor.header.frame_id, sensor.child_frame_id) == (
            f"{side}_foot",
            f"{side}_foot_imu",
        )
        up = profile.calibration.leg(side).foot.up
        assert turned(sensor, up) == pytest.approx((0, 0, 1), abs=1e-3)


def test_the_onlookers_do_not_load_numba():
    code = """
import sys
from fes_bringup.graph import ONLOOKERS
from fes_bringup.host import node_classes
print(len(node_classes(ONLOOKERS)), "numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"2", b"False"]
