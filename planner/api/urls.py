from rest_framework.routers import DefaultRouter

from planner.api import edits, plans, records

router = DefaultRouter()
router.include_format_suffixes = False
router.register("depots", records.DepotViewSet)
router.register("customers", records.CustomerViewSet)
router.register("orders", records.OrderViewSet)
router.register("vehicles", records.VehicleViewSet)
router.register("contractors", records.ContractorViewSet)
router.register("contracted-vehicles", records.ContractedVehicleViewSet)
router.register("plans", plans.PlanViewSet)
router.register("routes", edits.RouteViewSet)

app_name = "api"
urlpatterns = router.urls
