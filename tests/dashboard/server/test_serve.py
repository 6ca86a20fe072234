import logging
from unittest.mock import Mock

import pytest
from bokeh.server.connection import ServerConnection
from bokeh.server.views.ws import WSHandler

from kposterior_dashboard.server.serve import _is_worth_logging


def record_of(work):
    with pytest.raises(AssertionError) as raised:
        work()
    return logging.makeLogRecord({"exc_info": (raised.type, raised.value, raised.tb)})


def test_a_tab_that_closes_during_a_ping_is_no_error_but_other_faults_are():
    connection = ServerConnection(Mock(), Mock(), Mock(), Mock())
    connection.detach_session()  # as the server does when a ping fails
    assert not _is_worth_logging(record_of(lambda: WSHandler.on_close(Mock(connection=connection))))
    assert _is_worth_logging(record_of(lambda: connection.session))
    assert _is_worth_logging(logging.makeLogRecord({"msg": "a plain message"}))
