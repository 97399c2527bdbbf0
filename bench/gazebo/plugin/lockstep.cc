// A Gazebo Classic world plugin that lends the Jackal's wheels and senses to the process that started
// Gazebo. They take turns on an inherited socket: a Reading goes out, and the wheels' rates for the next
// 20 steps come back. bench/gazebo/exchange.go has the other side. It also sets DynaBARN's cylinders going.
#include <sys/socket.h>
#include <unistd.h>

#include <gazebo/common/Animation.hh>
#include <gazebo/common/Events.hh>
#include <gazebo/common/KeyFrame.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/physics.hh>
#include <gazebo/sensors/RaySensor.hh>
#include <gazebo/sensors/SensorsIface.hh>

namespace {

using namespace gazebo;

constexpr int kSocket = 3, kSteps = 20, kEncoderSteps = 10, kBeams = 720;
constexpr const char *kWheels[] = {"front_left_wheel", "rear_left_wheel", "front_right_wheel", "rear_right_wheel"};

struct Reading {
  double time, x, y, roll, pitch, yaw, velocity[2], turnRate, earlier[4], angles[4], touched, ranges[kBeams];
};

class Lockstep : public WorldPlugin {
 public:
  void Load(physics::WorldPtr loaded, sdf::ElementPtr settings) override {
    world = loaded;
    robot = world->ModelByName("jackal");
    untilTurn = settings->Get<int>("settle");
    for (auto name : kWheels) {
      wheels.push_back(robot->GetJoint(name));
      wheels.back()->SetParam("fmax", 0, std::numeric_limits<double>::max());  // a motor that always reaches its rate
    }
    // An active sensor is read by a thread of its own, at no fixed step.
    laser = std::static_pointer_cast<sensors::RaySensor>(sensors::get_sensor("front_laser"));
    laser->SetActive(false);
    for (auto e = settings->GetFirstElement(); e; e = e->GetNextElement())
      if (e->GetName() == "motion") Animate(e);
    WatchObstacles();
    stepping = event::Events::ConnectWorldUpdateBegin([this](const common::UpdateInfo &) { Step(); });
  }

 private:
  // A motion is a model's name, a period, and the time, x and y of each key frame.
  void Animate(sdf::ElementPtr motion) {
    std::istringstream words(motion->Get<std::string>());
    std::string name;
    double period, time, x, y;
    words >> name >> period;
    common::PoseAnimationPtr animation(new common::PoseAnimation(name, period, true));
    while (words >> time >> x >> y) animation->CreateKeyFrame(time)->Translation({x, y, 0});
    world->ModelByName(name)->SetAnimation(animation);
  }

  // Gazebo keeps only the contacts that a filter asks for. Static things do not collide with each other,
  // so any contact of an obstacle is with the robot.
  void WatchObstacles() {
    std::map<std::string, physics::CollisionPtr> obstacles;
    for (auto &model : world->Models())
      if (model != robot && model->GetName() != "ground_plane")
        for (auto &shape : model->GetLinks()[0]->GetCollisions()) obstacles[shape->GetScopedName()] = shape;
    contacts = world->Physics()->GetContactManager();
    contacts->CreateFilter("obstacles", obstacles);
  }

  void Step() {
    if (contacts->GetContactCount() > 0) reading.touched = 1;
    if (--untilTurn == kEncoderSteps) ReadWheels(reading.earlier);
    if (untilTurn == 0) TakeTurn();
    const double *rate = rates[std::max(kSteps - untilTurn, 0)];
    for (int i = 0; i < 4; i++) wheels[i]->SetParam("vel", 0, rate[i / 2]);
  }

  void ReadWheels(double *angles) {
    for (auto &wheel : wheels) *angles++ = wheel->Position(0);
  }

  void TakeTurn() {
    const auto pose = robot->WorldPose();
    const auto angles = pose.Rot().Euler(), velocity = robot->WorldLinearVel();
    reading.time = world->SimTime().Double();
    reading.x = pose.Pos().X(), reading.y = pose.Pos().Y();
    reading.roll = angles.X(), reading.pitch = angles.Y(), reading.yaw = angles.Z();
    reading.velocity[0] = velocity.X(), reading.velocity[1] = velocity.Y();
    reading.turnRate = robot->RelativeAngularVel().Z();
    ReadWheels(reading.angles);
    laser->Update(true);
    laser->Ranges(ranges);
    std::copy_n(ranges.begin(), std::min<size_t>(kBeams, ranges.size()), reading.ranges);
    if (send(kSocket, &reading, sizeof reading, MSG_NOSIGNAL) != sizeof reading) _exit(0);
    if (TEMP_FAILURE_RETRY(recv(kSocket, rates, sizeof rates, 0)) != sizeof rates) _exit(0);  // the run is over
    untilTurn = kSteps;
  }

  physics::WorldPtr world;
  physics::ModelPtr robot;
  physics::Joint_V wheels;
  physics::ContactManager *contacts = nullptr;
  sensors::RaySensorPtr laser;
  event::ConnectionPtr stepping;
  Reading reading{};
  std::vector<double> ranges;
  double rates[kSteps][2] = {};
  int untilTurn = 0;
};

}  // namespace

GZ_REGISTER_WORLD_PLUGIN(Lockstep)
