"""Pictures and the HTML report. These need the extra `report`."""
